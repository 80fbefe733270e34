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
        start = f"asv measures commits, so run there: {_FIRST_COMMIT}"
        is_begun = (self.folder / ".git").exists()
        if self._git("rev-parse", "--show-prefix", cure="" if is_begun else start):
            raise InputError(
                f"{self.folder} is not a git repository of its own: it lies inside "
                f"{self._git('rev-parse', '--show-toplevel')[0]}. {start}"
            )
        if not self.has("HEAD"):
            raise InputError(f"{self.folder} has no commits. {start}")

    def has(self, name: str) -> bool:
        return bool(self._git("rev-parse", "--quiet", "--verify", "--end-of-options", name))

    def chosen(self, commits: str | None) -> list[str]:
        """The hashes of one commit or of a range; by default, of the last few."""
        if commits is None:
            return self.history("HEAD", _DEFAULT_COMMITS)
        cure = (
            "Give a commit, or a range such as HEAD~5..HEAD. The branches here are: "
            f"{', '.join(self.branches()) or 'none'}."
        )
        if found := self.history(commits, None if ".." in commits else 1, cure):
            return found
        raise InputError(f"{commits!r} names no commit. {cure}")

    def history(self, commits: str, most: int | None = None, cure: str = "") -> list[str]:
        """The hashes of a range, or of a commit and those before it."""
        limit = [] if most is None else [f"--max-count={most}"]
        flags = "--first-parent", *limit, "--end-of-options"
        return self._git("rev-list", *flags, commits, "--", cure=cure)

    def parent(self, commit: str) -> list[str]:
        """The hash of the commit before it, unless it is the very first."""
        found = self.history(commit, 2)[1:]
        if not found and self._git("cat-file", "commit", commit)[1].startswith("parent "):
            raise InputError(
                f"This clone is shallow: it lacks the commit before {commit[:8]}, with which that "
                "one must be compared. Run: git fetch --unshallow"
            )
        return found

    def subjects(self, commit: str) -> dict[str, str]:
        """The first line of the message of each commit in a history, by its hash."""
        lines = self._git("rev-list", "--first-parent", "--format=%H %s", commit, "--")[1::2]
        return dict(line.partition(" ")[::2] for line in lines)

    def branches(self) -> list[str]:
        """The local branches: the current one, and then the most recent first."""
        flags = "--sort=-committerdate", "--format=%(refname:short)", "refs/heads"
        names = self._git("branch", "--show-current") + self._git("for-each-ref", *flags)
        return list(dict.fromkeys(names))

    def _git(self, *arguments: str, cure: str = "") -> list[str]:
        """The lines that git prints. If it fails, its own words are raised, and then ``cure``."""
        try:
            done = subprocess.run(["git", *arguments], cwd=self.folder, capture_output=True)
        except FileNotFoundError:
            raise InputError("asv needs git, which is not installed.") from None
        # With --quiet, the code 1 only says that a name is unknown.
        if done.returncode and not (done.returncode == 1 and "--quiet" in arguments):
            words = done.stderr.decode(errors="replace").strip() or f"code {done.returncode}"
            raise InputError(f"git failed in {self.folder}:\n\n{words}\n\n{cure}".strip())
        return [line for line in done.stdout.decode(errors="replace").split("\n") if line]
