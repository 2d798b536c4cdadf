"""Installs the image that ships and uses it as a clinic would. Name stages to carry on from an earlier run."""

import argparse
from pathlib import Path

import stages_of_protection as protection
import stages_of_updates as updates
import stages_of_use as use
from nuc import Nuc
from trial import Trial

_IN_ORDER = (
    use.install,
    use.boot,
    use.set_up,
    use.session,
    use.export,
    use.watchdog,
    use.power_cut,
    use.power_button,
    updates.tampered_update,
    updates.good_update,
    updates.broken_update,
    protection.stolen_disk,
    protection.other_tpm,
    # From here on it is another computer.
    updates.first_release,
    updates.update_of_first_release,
    protection.encrypting_an_old_unit,
    protection.reinstall_without_tpm,
)
STAGES = {stage.__name__: stage for stage in _IN_ORDER}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "--image", "--good-update", "--broken-update", "--first-release", "--folder":
        parser.add_argument(name, type=lambda text: Path(text).resolve(), required=True)
    parser.add_argument("--keep", action="store_true", help="leave the machine running")
    parser.add_argument("stages", nargs="*", metavar="STAGE", help=", ".join(STAGES))
    arguments = parser.parse_args()
    machine = Nuc(arguments.folder)
    trial = Trial(machine, arguments.image, arguments.good_update, arguments.broken_update, arguments.first_release)
    stages = [STAGES[name] for name in arguments.stages or STAGES]
    try:
        for stage in stages:
            print(stage.__name__, flush=True)
            stage(trial)
    finally:
        if not arguments.keep:
            machine.cut_power()
    print(f"{len(stages)} passed, 0 failed")


if __name__ == "__main__":
    main()
