"""Imitates what cannot run here: Windows, odd disks, an old GDAL and a full disk."""

import errno
import os
import signal
import sys
from contextlib import contextmanager
from functools import partial, wraps
from pathlib import Path

import numpy as np
import pytest

# These give the default integer unless their arguments have a width, or their values do not fit.
_CREATORS = ("arange", "array", "asarray", "full", "indices", "repeat", "stack", "tile", "where")
# These add narrower integers up in the default integer.
_SUMS = ("cumprod", "cumsum", "prod", "sum")


class _ActsAsInt(type):
    """Makes a class behave as `int` when it is called, or used in `isinstance`."""

    def __instancecheck__(cls, value):
        return isinstance(value, int)

    def __call__(cls, *arguments):
        return int(*arguments)

    def __getattr__(cls, name):
        return getattr(int, name)


class _NarrowInt(metaclass=_ActsAsInt):
    """Stands in for `int`, and means 32 bits in `astype(int)` and `dtype=int`."""

    dtype = np.dtype(np.int32)


class _NarrowNumpy:
    """Stands in for numpy before version 2 on Windows, whose default integer has 32 bits.

    Methods such as `array.sum()` cannot be replaced, and stay as wide as they are here.
    """

    int_ = np.int32

    def __getattr__(self, name):
        attribute = getattr(np, name)
        if name in _CREATORS:
            return partial(_create_narrow, attribute)
        if name in _SUMS:
            return partial(_sum_narrow, attribute)
        return attribute


def _create_narrow(function, *arguments, **options):
    """Call a function that makes an array, and narrow a result that is int64 only by default."""
    result = function(*arguments, **options)
    is_int64 = getattr(result, "dtype", None) == np.int64
    if not is_int64 or _has_width([*arguments, *options.values()]):
        return result
    narrow = result.astype(np.int32)
    return narrow if (narrow == result).all() else result


def _has_width(value):
    """Whether an argument is, or holds, a type or numpy integers of at least 32 bits."""
    if isinstance(value, (list, tuple)):
        return any(map(_has_width, value))
    if isinstance(value, (np.ndarray, np.generic)):
        return value.dtype.kind in "iu" and value.dtype.itemsize >= 4
    return isinstance(value, (type, np.dtype, str))


def _sum_narrow(function, values, *arguments, **options):
    """Call a sum or a product, in 32 bits unless the values are wider or a type is given."""
    if not isinstance(values, np.ndarray):
        values = _create_narrow(np.array, values)
    is_narrow = values.dtype.kind in "biu" and values.dtype.itemsize <= 4
    has_positional_dtype = len(arguments) >= 2  # it follows the axis
    if is_narrow and not has_positional_dtype:
        options.setdefault("dtype", np.uint32 if values.dtype.kind == "u" else np.int32)
    return function(values, *arguments, **options)


def narrow_integers(monkeypatch):
    """Give the plugin's modules that are loaded a numpy whose default integer has 32 bits."""
    for name, module in list(sys.modules.items()):
        if name.startswith("ordinal_paths.") and "numba" not in name:
            monkeypatch.setattr(module, "np", _NarrowNumpy(), raising=False)
            monkeypatch.setattr(module, "int", _NarrowInt, raising=False)


@contextmanager
def cpu_limit(seconds):
    """Fail the test if a `with` block takes more CPU time than this."""

    def stop(*_):
        pytest.fail(f"still running after {seconds} s of CPU time")

    if not hasattr(signal, "setitimer"):
        pytest.skip("needs a timer signal")
    old_handler = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, old_handler)


def imitate_old_gdal(monkeypatch):
    """Take away what GDAL has gained since 3.2."""
    from osgeo import gdal

    newer = {
        gdal: "GetUsablePhysicalRAM GetNumCPUs CopyFile MoveFile ExceptionMgr config_option "
        "config_options quiet_errors GDT_Int8 GDT_Int64 GDT_UInt64 GDT_Float16 "
        "GetThreadLocalConfigOption SetThreadLocalConfigOption",
        gdal.Dataset: "Close __enter__ __exit__ GetFieldDomain",
        gdal.Band: "GetNoDataValueAsInt64 SetNoDataValueAsInt64 IsMaskBand",
    }
    for owner, names in newer.items():
        for name in names.split():
            monkeypatch.delattr(owner, name, raising=False)
    real_type_by_name = gdal.GetDataTypeByName

    def old_type_by_name(name):
        if name.lower() in ("int8", "int64", "uint64", "float16"):
            return gdal.GDT_Unknown
        return real_type_by_name(name)

    monkeypatch.setattr(gdal, "GetDataTypeByName", old_type_by_name)


def hold_open(monkeypatch, *paths):
    """These files can be written, but not renamed or deleted, as when Windows has them open."""
    held = {Path(path).absolute() for path in paths}

    def guard(function):
        @wraps(function)
        def guarded(*names, **options):
            if not options.get("dir_fd") and held & {Path(name).absolute() for name in names}:
                raise _sharing_violation()
            return function(*names, **options)

        return guarded

    for name in ("rename", "replace", "remove", "unlink"):
        monkeypatch.setattr(os, name, guard(getattr(os, name)))
    for name in ("rename", "replace", "unlink"):
        monkeypatch.setattr(Path, name, guard(getattr(Path, name)))


def forbid_deleting_open_files(monkeypatch):
    """No file that this process has open can be deleted, as on Windows."""
    handles = Path("/proc/self/fd")
    if not handles.is_dir():
        pytest.skip("needs /proc")
    real_unlink = os.unlink

    def guarded_unlink(name, *, dir_fd=None):
        folder = handles / str(dir_fd) if dir_fd else Path()
        open_files = {os.path.realpath(handle) for handle in handles.iterdir()}
        if os.path.realpath(folder / name) in open_files:
            raise _sharing_violation()
        real_unlink(name, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", guarded_unlink)


def _sharing_violation():
    return PermissionError(errno.EACCES, "The file is being used by another process")


def zero_inodes(monkeypatch):
    """Every file has the inode 0, as on some shares."""
    real_stat = os.stat

    def stat_without_inode(*arguments, **options):
        mode, _, *other_fields = real_stat(*arguments, **options)
        return os.stat_result((mode, 0, *other_fields))

    monkeypatch.setattr(os, "stat", stat_without_inode)


@contextmanager
def file_size_limit(size):
    """No file of this process can grow beyond so many bytes, as if the disk were full."""
    resource = pytest.importorskip("resource")
    soft_limit, hard_limit = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, hard_limit))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, (soft_limit, hard_limit))
