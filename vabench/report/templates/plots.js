// Every plot on the page: a button shows or hides a curve on all of them, and pointing gives values.
"use strict";
(() => {
  const toggles = [...document.querySelectorAll("[data-toggle]")];
  const names = new Map(toggles.map((button) => [Number(button.dataset.toggle), button.textContent]));
  const sheet = document.head.appendChild(document.createElement("style"));
  const tip = Object.assign(document.body.appendChild(document.createElement("div")), { id: "tip", hidden: true });
  const isOn = (button) => button.getAttribute("aria-pressed") === "true";
  let hidden = new Set();

  function show(buttons, on) {
    for (const button of buttons) button.setAttribute("aria-pressed", on);
    hidden = new Set(toggles.filter((button) => !isOn(button)).map((button) => Number(button.dataset.toggle)));
    sheet.textContent = [...hidden].map((curve) => `[data-curve="${curve}"]{display:none}`).join("");
  }

  // A point is [curve, x, y, place, text]. The tip lists each curve's value at the nearest one's place.
  function point(svg, event) {
    svg.points ??= JSON.parse(svg.dataset.points);
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const distance = (each) => Math.hypot(each[1] - at.x, each[2] - at.y);
    const visible = svg.points.filter((each) => !hidden.has(each[0]));
    if (!visible.length) return;
    const nearest = visible.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    const line = (text, className = "") => Object.assign(document.createElement("div"), { textContent: text, className });
    const alike = visible.filter((each) => each[3] === nearest[3]).sort((a, b) => a[2] - b[2]);
    const label = (each) => (names.has(each[0]) ? `${names.get(each[0])}: ${each[4]}` : each[4]);
    tip.replaceChildren(line(nearest[3], "quiet"), ...alike.map((each) => line(label(each), each === nearest ? "nearest" : "")));
    tip.hidden = false;
    const beside = (pointer, size, room) => Math.max(0, pointer + size + 14 > room ? pointer - size - 14 : pointer + 14);
    tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
    tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  }

  function openFold() {
    const fold = document.getElementById(location.hash.slice(1));
    if (fold?.tagName === "DETAILS") {
      fold.open = true;
      fold.scrollIntoView();
    }
  }

  for (const button of toggles) button.addEventListener("click", () => show([button], !isOn(button)));
  for (const button of document.querySelectorAll("[data-all]")) {
    const own = [...button.parentNode.querySelectorAll("[data-toggle]")];
    button.addEventListener("click", () => show(own, !own.every(isOn)));
  }
  for (const svg of document.querySelectorAll("svg[data-points]")) {
    for (const kind of ["pointermove", "click"]) svg.addEventListener(kind, (event) => point(svg, event));
    svg.addEventListener("mouseleave", () => { tip.hidden = true; });
  }
  addEventListener("scroll", () => { tip.hidden = true; });
  addEventListener("hashchange", openFold);
  show([], true);
  openFold();
})();
