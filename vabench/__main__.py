"""``python -m vabench``."""

from vabench.cli import main

if __name__ == "__main__":
    main()
