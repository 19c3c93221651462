"""Measures and limits the memory of this process."""

import sys


def peak_megabytes() -> float:
    """The most that has been resident at once."""
    try:
        # Linux's `getrusage` would start from the peak of whatever started this process.
        with open("/proc/self/status", "rb") as status:
            kilobytes = int(status.read().split(b"VmHWM:")[1].split()[0])
    except (OSError, IndexError):
        import resource

        kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        kilobytes //= 1024 if sys.platform == "darwin" else 1
    return round(kilobytes / 1024, 2)


def limit_memory(byte_count: int) -> None:
    """Past the limit an allocation fails, where the system might have killed the process."""
    import resource

    try:
        ceiling = resource.getrlimit(resource.RLIMIT_AS)[1]
        if ceiling == resource.RLIM_INFINITY or byte_count < ceiling:
            resource.setrlimit(resource.RLIMIT_AS, (byte_count, ceiling))
    except (OSError, ValueError):
        print("fzn-pyfzn: warning: this system cannot limit memory", file=sys.stderr)
