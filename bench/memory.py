"""The peak memory of this process."""

from pathlib import Path


def peak_bytes() -> float:
    """Unlike ru_maxrss, it owes nothing to the parent process."""
    status = Path("/proc/self/status").read_text()
    return 1024.0 * float(status.split("VmHWM:")[1].split()[0])
