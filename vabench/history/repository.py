"""The commits of the repository whose history is tracked."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from vabench.base.errors import InputError

_DEFAULT_COMMITS = 3
_FIRST_COMMIT = "git init && git add . && git commit -m 'First version'"


@dataclass(frozen=True)
class Repository:
    """A git repository. A commit's history is that of its first parents, newest first."""

    folder: Path

    def require_own(self) -> None:
        """Refuse a folder that has no commits, or only lies within another repository."""
        top = self._git("rev-parse", "--show-toplevel")
        if top and not self.folder.samefile(top[0]):
            raise InputError(
                f"{self.folder} is not a git repository of its own: it lies inside {top[0]}. "
                f"asv measures commits, so run there: {_FIRST_COMMIT}"
            )
        if not self.history("HEAD", 1):
            raise InputError(
                f"{self.folder} has no commits, and asv measures commits. Run there: "
                f"{_FIRST_COMMIT}"
            )

    def chosen(self, commits: str | None) -> list[str]:
        """The hashes of one commit or of a range; by default, of the last few."""
        if commits is None:
            return self.history("HEAD", _DEFAULT_COMMITS)
        if found := self.history(commits, None if ".." in commits else 1):
            return found
        raise InputError(
            f"{commits!r} names no commit. Give one, or a range such as HEAD~5..HEAD. The "
            f"branches here are: {', '.join(self.branches()) or 'none'}."
        )

    def history(self, commits: str, most: int | None = None) -> list[str]:
        """The hashes of a range, or of a commit and those before it. An unknown name has none."""
        limit = [] if most is None else [f"--max-count={most}"]
        return self._git("rev-list", "--first-parent", *limit, "--end-of-options", commits, "--")

    def subjects(self, commit: str) -> dict[str, str]:
        """The first line of the message of each commit in a history, by its hash."""
        lines = self._git("rev-list", "--first-parent", "--format=%H %s", commit, "--")[1::2]
        return dict(line.partition(" ")[::2] for line in lines)

    def branches(self) -> list[str]:
        """The local branches: the current one, and then the most recent first."""
        flags = "--sort=-committerdate", "--format=%(refname:short)", "refs/heads"
        names = self._git("branch", "--show-current") + self._git("for-each-ref", *flags)
        return list(dict.fromkeys(names))

    def _git(self, *arguments: str) -> list[str]:
        """The lines that git prints; none if it fails."""
        try:
            done = subprocess.run(["git", *arguments], cwd=self.folder, capture_output=True)
        except FileNotFoundError:
            raise InputError("asv needs git, which is not installed.") from None
        return [line for line in done.stdout.decode(errors="replace").split("\n") if line]
