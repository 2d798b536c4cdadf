"""`stridemap doctor`: one line for each thing checked, and a non-zero exit on a fault."""

import argparse
from datetime import datetime

from appliance.cli._unit_arguments import add_unit_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_unit_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from appliance import doctor

    data_dir = arguments.data.expanduser()
    report = {
        "camera": doctor.check_camera(arguments.camera),
        "permissions": doctor.check_permissions(data_dir),
        "disk": doctor.check_disk(data_dir),
        "clock": doctor.check_clock(data_dir, datetime.now()),
    }
    for topic, findings in report.items():
        for finding in findings:
            print(f"{topic:<12} {finding.verdict:<8} {finding.message}")
    return int(any(finding.verdict == "fault" for findings in report.values() for finding in findings))
