/* A Kinect v1 behind libusb. These functions replace the real ones, so no real device is ever touched. */
#include "bus.h"

#include <errno.h>
#include <fcntl.h>
#include <libusb-1.0/libusb.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MICROSOFT = 0x045e, MOST_DEVICES = 128 };

/* Devices. Each is a folder 2-NUMBER of the stand-in /sys. */

struct libusb_device {
    int number;
    struct libusb_device_descriptor descriptor;
};

struct libusb_device_handle {
    libusb_device *device;
    int node;
};

static libusb_device devices[MOST_DEVICES];

static uint16_t attribute(int number, const char *name)
{
    char text[16] = "";
    bus_read(text, sizeof text - 1, "sys/bus/usb/devices/2-%d/%s", number, name);
    return strtoul(text, NULL, 16);
}

int libusb_init(libusb_context **context) { return 0; }
void libusb_exit(libusb_context *context) {}

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list)
{
    ssize_t count = 0;
    *list = calloc(MOST_DEVICES + 1, sizeof **list);
    for (int number = 0; number < MOST_DEVICES; number++) {
        if (attribute(number, "idVendor") != MICROSOFT)
            continue;
        devices[number].number = number;
        devices[number].descriptor = (struct libusb_device_descriptor){
            .idVendor = MICROSOFT,
            .idProduct = attribute(number, "idProduct"),
            .bcdDevice = attribute(number, "bcdDevice"),
        };
        (*list)[count++] = &devices[number];
    }
    return count;
}

void libusb_free_device_list(libusb_device **list, int unref) { free(list); }
libusb_device *libusb_ref_device(libusb_device *device) { return device; }
void libusb_unref_device(libusb_device *device) {}
uint8_t libusb_get_bus_number(libusb_device *device) { return 2; }
libusb_device *libusb_get_parent(libusb_device *device) { return NULL; }
libusb_device *libusb_get_device(libusb_device_handle *handle) { return handle->device; }
int libusb_get_max_iso_packet_size(libusb_device *device, unsigned char endpoint) { return 1920; }

int libusb_get_device_descriptor(libusb_device *device, struct libusb_device_descriptor *descriptor)
{
    *descriptor = device->descriptor;
    return 0;
}

int libusb_open(libusb_device *device, libusb_device_handle **handle)
{
    char path[PATH_MAX];
    int node = open(bus_path(path, "dev/bus/usb/002/%03d", device->number), O_RDWR | O_NONBLOCK | O_CLOEXEC);
    if (node < 0)
        return errno == EACCES ? LIBUSB_ERROR_ACCESS : LIBUSB_ERROR_NO_DEVICE;
    bus_log("opened %04x", device->descriptor.idProduct);
    *handle = malloc(sizeof **handle);
    **handle = (libusb_device_handle){device, node};
    return 0;
}

void libusb_close(libusb_device_handle *handle)
{
    bus_log("closed %04x", handle->device->descriptor.idProduct);
    close(handle->node);
    free(handle);
}

int libusb_claim_interface(libusb_device_handle *handle, int interface)
{
    char path[PATH_MAX];
    if (unlink(bus_path(path, "fails-once")) == 0)
        return LIBUSB_ERROR_IO;
    return bus_has("busy") ? LIBUSB_ERROR_BUSY : 0;
}

int libusb_release_interface(libusb_device_handle *handle, int interface) { return 0; }
int libusb_set_interface_alt_setting(libusb_device_handle *handle, int interface, int setting) { return 0; }
int libusb_kernel_driver_active(libusb_device_handle *handle, int interface) { return 0; }
int libusb_attach_kernel_driver(libusb_device_handle *handle, int interface) { return 0; }
int libusb_reset_device(libusb_device_handle *handle) { return 0; }

/* The audio chip, which waits for a firmware and so has one interface. It answers nothing. */

int libusb_get_active_config_descriptor(libusb_device *device, struct libusb_config_descriptor **configuration)
{
    static struct libusb_config_descriptor without_firmware = {.bNumInterfaces = 1};
    bus_log("asked for the audio firmware");
    *configuration = &without_firmware;
    return 0;
}

void libusb_free_config_descriptor(struct libusb_config_descriptor *configuration) {}

int libusb_get_string_descriptor_ascii(libusb_device_handle *handle, uint8_t index, unsigned char *text, int most)
{
    return snprintf((char *)text, most, "0000000000000000");
}

int libusb_bulk_transfer(libusb_device_handle *handle, unsigned char endpoint, unsigned char *data, int length,
                         int *transferred, unsigned int timeout)
{
    return LIBUSB_ERROR_TIMEOUT;
}

/* The camera's commands */

enum { WRITE_REGISTER = 0x03, DEPTH_STREAM_REGISTER = 0x06, MIRROR_REGISTER = 0x17 };

static struct message {
    char magic[2];
    uint16_t word_count, opcode, tag;
    uint16_t words[252];
} reply;

/* As a program that mirrors would have left it. */
static bool is_mirroring = true;

/* The answer to a command is the file firmware/OPCODE-PARAMETER, or else one word of zero. */
static void obey(const struct message *command)
{
    reply = (struct message){.magic = "RB", .opcode = command->opcode, .tag = command->tag};
    size_t length = bus_read(reply.words, sizeof reply.words, "firmware/%02x-%u", command->opcode, command->words[0]);
    reply.word_count = length ? length / 2 : 1;
    if (command->opcode == WRITE_REGISTER && command->words[0] == MIRROR_REGISTER)
        is_mirroring = command->words[1];
    if (command->opcode == WRITE_REGISTER && command->words[0] == DEPTH_STREAM_REGISTER)
        bus_log("depth %s", command->words[1] ? "on" : "off");
}

int libusb_control_transfer(libusb_device_handle *handle, uint8_t type, uint8_t request, uint16_t value, uint16_t index,
                            unsigned char *data, uint16_t length, unsigned int timeout)
{
    if (is_unplugged(handle->node))
        return LIBUSB_ERROR_NO_DEVICE;
    if (!(type & LIBUSB_ENDPOINT_IN)) {
        obey((struct message *)data);
        return length;
    }
    int reply_bytes = offsetof(struct message, words) + 2 * reply.word_count;
    memcpy(data, &reply, reply_bytes);
    return reply_bytes;
}

/* The depth stream: 11 bits a pixel, in numbered packets */

enum { WIDTH = 640, HEIGHT = 480, FRAME_BYTES = WIDTH * HEIGHT * 11 / 8, PACKET_BYTES = 1748, MOST_TRANSFERS = 64 };
enum { FIRST_PACKET = 0x71, MIDDLE_PACKET = 0x72, LAST_PACKET = 0x75 };

struct packet {
    char magic[2];
    uint8_t unused_1, place, unused_2, number, unused_3[2];
    uint32_t ticks;
    uint8_t data[];
};

static uint8_t frame[FRAME_BYTES];
static size_t sent_bytes = FRAME_BYTES;
static uint32_t frame_ticks;

static struct libusb_transfer *waiting[MOST_TRANSFERS]; /* a ring */
static unsigned int submitted, finished;

static void load_frame(struct frame_notice notice)
{
    static uint16_t pixels[HEIGHT][WIDTH];
    bus_read(pixels, sizeof pixels, "pictures/%u", notice.picture);
    uint32_t bits = 0, bit_count = 0;
    uint8_t *next = frame;
    for (int row = 0; row < HEIGHT; row++) {
        for (int column = 0; column < WIDTH; column++) {
            bits = bits << 11 | pixels[row][is_mirroring ? WIDTH - 1 - column : column];
            for (bit_count += 11; bit_count >= 8; bit_count -= 8)
                *next++ = bits >> (bit_count - 8);
        }
    }
    sent_bytes = 0;
    frame_ticks = notice.ticks;
}

/* Returns its length, which is 0 once the frame has been sent. */
static unsigned int write_packet(struct packet *packet)
{
    static uint8_t number;
    size_t left = FRAME_BYTES - sent_bytes, length = left < PACKET_BYTES ? left : PACKET_BYTES;
    if (left == 0)
        return 0;
    uint8_t place = sent_bytes == 0 ? FIRST_PACKET : length == left ? LAST_PACKET : MIDDLE_PACKET;
    *packet = (struct packet){.magic = "RB", .place = place, .number = number++, .ticks = frame_ticks};
    memcpy(packet->data, frame + sent_bytes, length);
    sent_bytes += length;
    return sizeof *packet + length;
}

static void fill(struct libusb_transfer *transfer)
{
    unsigned char *next = transfer->buffer;
    for (int at = 0; at < transfer->num_iso_packets; at++) {
        transfer->iso_packet_desc[at].actual_length = write_packet((struct packet *)next);
        next += transfer->iso_packet_desc[at].length;
    }
}

struct libusb_transfer *libusb_alloc_transfer(int packets)
{
    return calloc(1, sizeof(struct libusb_transfer) + packets * sizeof(struct libusb_iso_packet_descriptor));
}

void libusb_free_transfer(struct libusb_transfer *transfer) { free(transfer); }

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
    transfer->status = LIBUSB_TRANSFER_COMPLETED;
    waiting[submitted++ % MOST_TRANSFERS] = transfer;
    return 0;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    transfer->status = LIBUSB_TRANSFER_CANCELLED;
    return 0;
}

/* Finishes the oldest transfer. As on a real bus, its packets are empty while the camera has nothing to send. */
int libusb_handle_events(libusb_context *context)
{
    if (finished == submitted)
        return 0;
    struct libusb_transfer *transfer = waiting[finished++ % MOST_TRANSFERS];
    struct pollfd node = {transfer->dev_handle->node, POLLIN};
    struct frame_notice notice;
    if (is_unplugged(node.fd))
        transfer->status = LIBUSB_TRANSFER_NO_DEVICE;
    if (transfer->status == LIBUSB_TRANSFER_COMPLETED) {
        if (sent_bytes == FRAME_BYTES && poll(&node, 1, 20) > 0 && read(node.fd, &notice, sizeof notice) > 0)
            load_frame(notice);
        fill(transfer);
    }
    transfer->callback(transfer);
    return 0;
}

int libusb_handle_events_timeout(libusb_context *context, struct timeval *timeout)
{
    return libusb_handle_events(context);
}

/* librealsense looks at every device on the bus, and passes over one that has no configuration. */

uint8_t libusb_get_device_address(libusb_device *device) { return device->number; }
int libusb_get_port_numbers(libusb_device *device, uint8_t *ports, int most) { return 0; }
