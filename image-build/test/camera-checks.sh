# shellcheck shell=bash
# The package's udev rules and its sandboxed service, tried on the stand-in cameras of tests/drivers/cameras.
# amd64-package.sh calls these, and provides the container.

STAND_INS=/opt/stand-ins
# In the service's own runtime folder, so that the unit needs no change to reach it.
BUS=/run/stridemap/bus

stand_in_python() { inside env PYTHONPATH=$STAND_INS /opt/stridemap/bin/python "$@"; }

copy_stand_ins() {
    mkdir -p "$ROOT$STAND_INS/tests/drivers"
    cp -R "$SOURCE/tests/drivers/cameras" "$ROOT$STAND_INS/tests/drivers"
    cc -O2 -U_FORTIFY_SOURCE -shared -fPIC -o "$ROOT$STAND_INS/stand-ins.so" "$SOURCE"/tests/drivers/cameras/stand_ins/*.c
}

# udev_group USB_ID VIDEO_NODES NODE: the group that the real udev gives a node of such a device, on a made-up /sys.
udev_group() {
    local device=/sys/devices/usb2/2-4
    [ "$3" = usb ] || device+=/2-4:1.0/video4linux/video0
    inside rm -rf /tmp/bus
    stand_in_python -c "import pathlib; from tests.drivers.cameras.bus import plug
plug(pathlib.Path('/tmp/bus'), '$1', videos=dict.fromkeys(range($2), 0))"
    inside unshare --mount sh -c "mount --bind /tmp/bus/sys /sys && SYSTEMD_DEVICE_VERIFY_SYSFS=0 udevadm test $device" 2>&1 |
        awk '/^Properties:/ { group = "root" } /^Device node group:/ { getline; group = $1 } END { print group }'
}

udev_gives() { [ "$(udev_group "${@:2}")" = "$1" ]; }

check_udev_rules() {
    local id
    copy_stand_ins
    for id in 8086:0b07 8086:1156 38e5:0c01; do
        check "udev opens RealSense $id to the service" udev_gives stridemap $id 1 video
        check "and its USB device" udev_gives stridemap $id 1 usb
    done
    for id in 045e:02ae 045e:02bf; do check "udev opens Kinect $id to it" udev_gives stridemap $id 0 usb; done
    check "but no other device of Intel's" udev_gives root 8086:0808 0 usb
    check "and no other webcam" udev_gives video 045e:0779 1 video
}

camera_problem() { get status | grep -q "$1"; }
capture_has() { inside sh -c "grep -Eq '$2' /proc/\$(grep -lx capture /proc/[0-9]*/comm | cut -d/ -f3)/$1"; }

# Plugs the camera in as the kernel does, closed to the service.
plug_camera() {
    inside systemd-run -q --unit=stand-in-camera --setenv=PYTHONPATH=$STAND_INS --property=Group=stridemap \
        --property=UMask=0022 /opt/stridemap/bin/python -m tests.drivers.cameras.stand_ins.walker $BUS
    eventually inside test -e $BUS/dev/bus/usb/002/004
}

# As udev does, which announces a device once its permissions are set.
open_camera_nodes() { inside sh -c "chmod -R g+w $BUS && echo 1<>$BUS/hotplug"; }

# Whether this container can enforce DevicePolicy= at all. No driver has the major number 60.
enforces_device_policy() {
    inside mknod /dev/unused c 60 0
    { inside systemd-run -q --pipe --property=DevicePolicy=closed cat /dev/unused 2>&1 || true; } | grep -q 'not permitted'
}

check_camera_in_sandbox() {
    local session
    inside systemctl stop stridemap-kiosk.service stridemap.service
    inside install -d -o stridemap $BUS $BUS/dev /var/lib/stridemap/.rum
    inside mkfifo -m 666 $BUS/hotplug
    mv "$ROOT/etc/default/stridemap" "$SCRATCH/settings"
    printf 'LD_PRELOAD=%s\nSTAND_IN_BUS=%s\n' $STAND_INS/stand-ins.so $BUS >"$ROOT/etc/default/stridemap"
    inside systemctl start stridemap.service

    check "with no camera, the service says so" eventually camera_problem 'No camera was found'
    plug_camera
    check "a closed D436 is blamed on permissions" eventually camera_problem 'D436 is plugged in, but .* no permission'
    open_camera_nodes
    check "once open, it streams" eventually answers status '.state == "ready"'
    check "in a process of the service's user" capture_has status "^Uid:\s+$(inside id -u stridemap)\s"
    check "with no capabilities" capture_has status '^CapBnd:\s+0+$'
    check "no way to gain any" capture_has status '^NoNewPrivs:\s+1'
    check "the sandbox's filters on system calls" capture_has status '^Seccomp_filters:\s+[1-9][0-9]'
    check "and a read-only system" capture_has mounts '^\S+ / \S+ ro,'
    check "its home, where librealsense writes, is in the cache" capture_has environ 'HOME=/var/cache/stridemap/'
    if enforces_device_policy; then echo "DevicePolicy= is in force."; else echo "DevicePolicy= is not in force here."; fi

    eventually answers status '.warming_up == false'
    session=sessions/$(post sessions '{"patient": "P-002"}' | jq -r .id)
    eventually answers status '.progress.strides >= 10'
    quietly post "$session/stop" '{}'
    eventually answers "$session" '.state == "done" or .state == "failed"'
    check "a walk before it gives a result" answers "$session" '.result.strides >= 5 and .result.simulated == false'

    inside systemctl stop stand-in-camera.service
    check "unplugging it is noticed" eventually camera_problem 'No camera was found'
    check "and is not taken for a stall" fails inside journalctl -q --unit=stridemap --grep=camera_stalled --invocation=0
    plug_camera
    open_camera_nodes
    check "and it streams again when it is back" eventually answers status '.state == "ready"'

    inside systemctl stop stridemap.service stand-in-camera.service
    check "the library's old statistics have left the patients' folder" fails inside test -e /var/lib/stridemap/.rum

    mv "$SCRATCH/settings" "$ROOT/etc/default/stridemap"
    inside systemctl start stridemap.service
}
