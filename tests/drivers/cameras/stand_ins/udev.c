/* udev's news of plugging and unplugging, as bytes in the FIFO `hotplug`. The monitor's socket is still really made. */
#include "bus.h"

#include <fcntl.h>
#include <unistd.h>

struct udev_monitor;
struct udev_device {
    char unused;
};

int udev_monitor_get_fd(struct udev_monitor *monitor)
{
    static int news = -1;
    char path[PATH_MAX];
    if (news < 0)
        news = open(bus_path(path, "hotplug"), O_RDWR | O_NONBLOCK | O_CLOEXEC);
    return news;
}

struct udev_device *udev_monitor_receive_device(struct udev_monitor *monitor)
{
    static struct udev_device device;
    char byte;
    return read(udev_monitor_get_fd(monitor), &byte, 1) == 1 ? &device : NULL;
}

/* librealsense looks at the whole bus again after either "add" or "remove". */
const char *udev_device_get_action(struct udev_device *device) { return "add"; }
const char *udev_device_get_sysname(struct udev_device *device) { return "stand-in"; }
const char *udev_device_get_property_value(struct udev_device *device, const char *key) { return NULL; }
struct udev_device *udev_device_unref(struct udev_device *device) { return NULL; }
