// A click on a small plot opens, below its row, the large ones in which it stands out.
for (const grid of document.querySelectorAll(".multiples")) {
  const detail = grid.querySelector(".detail");
  const buttons = grid.querySelectorAll("button");
  for (const button of buttons) {
    button.addEventListener("click", () => {
      const open = button.getAttribute("aria-expanded") === "false";
      for (const each of buttons) each.setAttribute("aria-expanded", open && each === button);
      for (const part of detail.querySelectorAll("[data-place]")) {
        const chosen = part.dataset.place === button.dataset.place;
        part.classList.toggle("chosen", chosen);
        if (chosen) part.parentNode.append(part); // What comes last in an SVG is drawn on top.
      }
      detail.hidden = !open;
      button.after(detail);
      if (open) detail.scrollIntoView({ block: "nearest" });
      button.scrollIntoView({ block: "nearest" });
    });
  }
}
