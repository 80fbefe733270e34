import os
from pathlib import Path

import pytest

from vabench.base.writing import write_file


def test_a_link_stays_a_link():
    Path("real").mkdir()
    Path("link").symlink_to("real/file")
    write_file(Path("link"), b"new")
    assert Path("link").is_symlink()
    assert [(file.name, file.read_bytes()) for file in Path("real").iterdir()] == [("file", b"new")]


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="descriptors have no names here")
def test_a_stream_that_is_sent_to_a_file_adds_to_it():
    Path("log").write_text("old, ")
    with open("log", "a") as log:
        write_file(Path(f"/dev/fd/{log.fileno()}"), b"new")
    assert Path("log").read_text() == "old, new"
