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
_MAKERS = ("arange", "array", "asarray", "full", "indices", "repeat", "stack", "tile", "where")
# These add narrower integers up in the default integer.
_SUMS = ("cumprod", "cumsum", "prod", "sum")


class _LikeInt(type):
    def __instancecheck__(cls, value):
        return isinstance(value, int)

    def __call__(cls, *arguments):
        return int(*arguments)

    def __getattr__(cls, name):
        return getattr(int, name)


class _Int(metaclass=_LikeInt):
    """`int`, but for `astype(int)` and `dtype=int`."""

    dtype = np.dtype(np.int32)


class _NarrowNumpy:
    """Methods such as `array.sum()` cannot be replaced, and stay as wide as they are here."""

    int_ = np.int32

    def __getattr__(self, name):
        found = getattr(np, name)
        wrapper = _made if name in _MAKERS else _summed if name in _SUMS else None
        return partial(wrapper, found) if wrapper else found


def _made(function, *arguments, **options):
    result = function(*arguments, **options)
    if getattr(result, "dtype", None) != np.int64 or _has_width([arguments, [*options.values()]]):
        return result
    narrow = result.astype(np.int32)
    return narrow if (narrow == result).all() else result


def _has_width(value):
    if isinstance(value, (list, tuple)):
        return any(map(_has_width, value))
    if isinstance(value, (np.ndarray, np.generic)):
        return value.dtype.kind in "iu" and value.dtype.itemsize >= 4
    return isinstance(value, (type, np.dtype, str))


def _summed(function, values, *arguments, **options):
    values = values if isinstance(values, np.ndarray) else _made(np.array, values)
    if values.dtype.kind in "biu" and values.dtype.itemsize <= 4 and len(arguments) < 2:
        options.setdefault("dtype", np.uint32 if values.dtype.kind == "u" else np.int32)
    return function(values, *arguments, **options)


def narrow_integers(monkeypatch):
    """Gives the plugin's modules that are loaded a numpy whose default integer has 32 bits."""
    for name, module in list(sys.modules.items()):
        if name.startswith("ordinal_paths.") and "numba" not in name:
            monkeypatch.setattr(module, "np", _NarrowNumpy(), raising=False)
            monkeypatch.setattr(module, "int", _Int, raising=False)


@contextmanager
def cpu_limit(seconds):
    def stop(*_):
        pytest.fail(f"still running after {seconds} s of CPU time")

    if not hasattr(signal, "setitimer"):
        pytest.skip("needs a timer signal")
    before = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def old_gdal(monkeypatch):
    """Takes away what GDAL has gained since 3.2."""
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
    by_name, unknown = gdal.GetDataTypeByName, ("int8", "int64", "uint64", "float16")
    monkeypatch.setattr(
        gdal, "GetDataTypeByName", lambda name: 0 if name.lower() in unknown else by_name(name)
    )


def hold_open(monkeypatch, *paths):
    """These files can be written, but not renamed or deleted, as when Windows has them open."""
    held = {Path(path).absolute() for path in paths}

    def guarded(function):
        @wraps(function)
        def call(*names, **options):
            if not options.get("dir_fd") and held & {Path(name).absolute() for name in names}:
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return function(*names, **options)

        return call

    for owner, names in ((os, "rename replace remove unlink"), (Path, "rename replace unlink")):
        for name in names.split():
            monkeypatch.setattr(owner, name, guarded(getattr(owner, name)))


def open_files_stay(monkeypatch):
    """No file that this process has open can be deleted, as on Windows."""
    handles, unlink = Path("/proc/self/fd"), os.unlink
    if not handles.is_dir():
        pytest.skip("needs /proc")

    def guarded(name, *, dir_fd=None):
        path = os.path.realpath(Path(handles / str(dir_fd) if dir_fd else "", name))
        if path in {os.path.realpath(handle) for handle in handles.iterdir()}:
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        unlink(name, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", guarded)


def no_file_numbers(monkeypatch):
    """Every file has the inode 0, as on some shares."""

    stat = os.stat

    def without(*arguments, **options):
        found = stat(*arguments, **options)
        return os.stat_result((found[0], 0, *found[2:]))

    monkeypatch.setattr(os, "stat", without)


@contextmanager
def room_for(size):
    """No file of this process can grow beyond so many bytes."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
