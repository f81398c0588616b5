import errno
import fcntl
import os
import stat

import pytest

import dppsz_cli


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOTSUP, errno.ENOSYS, errno.EINVAL])
def test_a_file_system_without_locks_or_folder_sync(number, monkeypatch, tmp_path):
    def refuse(descriptor, *flags):
        if flags or stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(number, "not here")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(os, "fsync", refuse)
    assert dppsz_cli.count([[1, 2]], checkpoint=tmp_path / "saved").count == 3
    assert b"count 3" in (tmp_path / "saved").read_bytes()


def test_a_failing_disk_is_still_an_error(monkeypatch, tmp_path):
    def fail(descriptor):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(dppsz_cli.OutputError, match="input/output"):
        dppsz_cli.count([[1, 2]], checkpoint=tmp_path / "saved")
