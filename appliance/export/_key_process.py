"""A program that locks or unlocks a backup's key with its passphrase.

scrypt takes a second or two and up to a gigabyte, and pyrage holds the interpreter's lock meanwhile. In the web
process that would freeze the screen and the camera's supervision.

Its argument is `lock` or `unlock`. Its input is the passphrase, a line feed and the key, and its output is the key.
"""

import sys

from pyrage import DecryptError, passphrase

NOT_UNLOCKED = 3  # an exit status, after which the output is pyrage's reason


def main() -> int:
    typed, _, key = sys.stdin.buffer.read().partition(b"\n")
    convert = passphrase.encrypt if sys.argv[1] == "lock" else passphrase.decrypt
    try:
        sys.stdout.buffer.write(convert(key, typed.decode()))
    except DecryptError as error:
        sys.stdout.buffer.write(str(error).encode())
        return NOT_UNLOCKED
    return 0


if __name__ == "__main__":
    sys.exit(main())
