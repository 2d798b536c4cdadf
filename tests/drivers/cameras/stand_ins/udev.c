/* udev's news of plugging and unplugging, as bytes in the FIFO `hotplug`. The monitor's socket is still really made. */
#include "bus.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

struct udev_monitor;
struct udev_device {
    char unused;
};

static int news = -1;

/* How often in a row librealsense has waited for news in vain. It looks at the bus between the first and second time. */
_Atomic int stand_in_quiet_polls;

int poll(struct pollfd *files, nfds_t count, int timeout_ms)
{
    if (count != 1 || files->fd != news)
        return REAL(poll)(files, count, timeout_ms);
    int ready = REAL(poll)(files, count, 20); /* instead of its 100 ms, for quicker tests */
    stand_in_quiet_polls = ready ? 0 : stand_in_quiet_polls + 1;
    return ready;
}

int udev_monitor_get_fd(struct udev_monitor *monitor)
{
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
