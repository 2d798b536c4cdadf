"""conda-forge's arm64 Python lacks `time.tzset`, which the service needs and which a Linux Python normally has."""

import ctypes
import time

if not hasattr(time, "tzset"):
    time.tzset = ctypes.CDLL(None).tzset
