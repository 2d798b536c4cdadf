"""Destroying what a data partition holds."""

from appliance.disk._encryption import destroy_keys, is_encrypted
from appliance.disk._messages import OnProgress
from appliance.disk._partitions import Partition
from appliance.disk._programs import run, succeeds

_HEADER_BYTES = 16 << 20  # all of a LUKS2 header, with its copy and its keys
_STEP_BYTES = 1 << 30


def destroy_data(partition: Partition, on_progress: OnProgress) -> None:
    """Encrypted data is gone with its keys, in seconds. Anything else is overwritten from end to end."""
    if is_encrypted(partition.device):
        destroy_keys(partition.device)
        clear_header(partition)
    else:
        for start in range(0, partition.size_bytes, _STEP_BYTES):
            on_progress(start / partition.size_bytes, "Overwriting the data")
            _write_zeros(partition, start, min(_STEP_BYTES, partition.size_bytes - start))
    # This asks an SSD to drop the stale copies that it keeps out of our reach. Other disks refuse.
    succeeds("blkdiscard", "--force", partition.device)


def clear_header(partition: Partition) -> None:
    _write_zeros(partition, 0, _HEADER_BYTES)


def _write_zeros(partition: Partition, start: int, length_bytes: int) -> None:
    run("blkdiscard", "--force", "--zeroout", f"--offset={start}", f"--length={length_bytes}", partition.device)
    run("sync", partition.device)
