/* A RealSense D400 as the kernel's uvcvideo driver presents it: video0 is depth and video2 is colour, and video1 and
 * video3 carry their metadata. Only depth ever streams. */
#include "bus.h"

#include <errno.h>
#include <linux/usb/video.h>
#include <linux/uvcvideo.h>
#include <linux/videodev2.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { DEPTH, DEPTH_METADATA, COLOUR, COLOUR_METADATA, NODES };
enum { MOST_BUFFERS = 32, MOST_MODES = 16, METADATA_BYTES = 1024 };

struct mode {
    uint32_t width, height, fps;
};

static struct stream {
    struct mode mode;
    struct v4l2_buffer queued[MOST_BUFFERS]; /* a ring */
    unsigned int given, taken;
} streams[NODES];

static bool is_metadata(int video_number) { return video_number == DEPTH_METADATA || video_number == COLOUR_METADATA; }

/* Firmware commands, which travel through one control of the depth interface's extension unit */

enum { COMMAND_CONTROL = 1, MESSAGE_BYTES = 1024 };
enum { READ_REGISTER = 0x01, SET_ADVANCED = 0x2b, GET_ADVANCED = 0x2c, NO_DATA = -21 };

struct command {
    uint16_t length, magic;
    uint32_t opcode, parameters[4];
    uint8_t data[];
};

static struct {
    uint32_t opcode;
    uint8_t data[MESSAGE_BYTES - 8];
    uint32_t length;
} reply;

static void keep_advanced_settings(const struct command *command)
{
    char path[PATH_MAX];
    FILE *file = fopen(bus_path(path, "firmware/%02x-%u", GET_ADVANCED, command->parameters[0]), "wb");
    if (file) {
        fwrite(command->data, 1, command->length - (sizeof *command - 4), file);
        fclose(file);
    }
}

/* The answer to a command is the file firmware/OPCODE-PARAMETER, or else a few zeros. An empty file is an error. */
static void obey(const struct command *command)
{
    bus_log("command %02x", command->opcode);
    memset(&reply, 0, sizeof reply);
    reply.opcode = command->opcode;
    char answer[32];
    snprintf(answer, sizeof answer, "firmware/%02x-%u", command->opcode, command->parameters[0]);
    reply.length = bus_has(answer) ? bus_read(reply.data, sizeof reply.data, "%s", answer) : 64;
    if (reply.length == 0)
        reply.opcode = NO_DATA;
    if (command->opcode == SET_ADVANCED)
        keep_advanced_settings(command);
    if (command->opcode == READ_REGISTER) { /* only ever the clock's */
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        uint32_t microseconds = now.tv_sec * 1000000 + now.tv_nsec / 1000;
        memcpy(reply.data, &microseconds, sizeof microseconds);
    }
}

static int query_extension_unit(struct uvc_xu_control_query *query)
{
    if (bus_has("hung"))
        return ETIMEDOUT;
    if (query->query == UVC_SET_CUR) {
        if (query->selector == COMMAND_CONTROL)
            obey((struct command *)query->data);
        return 0;
    }
    memset(query->data, 0, query->size);
    if (query->query == UVC_GET_CUR && query->selector == COMMAND_CONTROL)
        memcpy(query->data, &reply, query->size < sizeof reply ? query->size : sizeof reply);
    else if (query->query == UVC_GET_LEN)
        query->data[0] = 4;
    else if (query->query == UVC_GET_RES)
        query->data[0] = 1;
    else if (query->query == UVC_GET_MAX)
        memset(query->data, 0x7f, query->size);
    return 0;
}

/* Modes, of which the file `modes` is the list */

static int describe_node(int video_number, struct v4l2_capability *node)
{
    *node = (struct v4l2_capability){.driver = "uvcvideo", .card = "RealSense", .bus_info = "usb-stand-in"};
    node->device_caps = V4L2_CAP_STREAMING | (is_metadata(video_number) ? V4L2_CAP_META_CAPTURE : V4L2_CAP_VIDEO_CAPTURE);
    node->capabilities = V4L2_CAP_DEVICE_CAPS | V4L2_CAP_STREAMING | V4L2_CAP_META_CAPTURE | V4L2_CAP_VIDEO_CAPTURE;
    return 0;
}

static int list_format(int video_number, struct v4l2_fmtdesc *format)
{
    format->pixelformat = video_number == DEPTH ? V4L2_PIX_FMT_Z16 : V4L2_PIX_FMT_YUYV;
    return format->index == 0 ? 0 : EINVAL;
}

static size_t read_modes(struct mode modes[MOST_MODES])
{
    return bus_read(modes, MOST_MODES * sizeof *modes, "modes") / sizeof *modes;
}

static int list_size(struct v4l2_frmsizeenum *size)
{
    struct mode modes[MOST_MODES];
    if (size->index >= read_modes(modes))
        return EINVAL;
    size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
    size->discrete = (struct v4l2_frmsize_discrete){modes[size->index].width, modes[size->index].height};
    return 0;
}

static int list_rate(struct v4l2_frmivalenum *rate)
{
    struct mode modes[MOST_MODES];
    size_t count = read_modes(modes), found = 0;
    for (size_t at = 0; at < count; at++) {
        if (modes[at].width == rate->width && modes[at].height == rate->height && found++ == rate->index) {
            rate->type = V4L2_FRMIVAL_TYPE_DISCRETE;
            rate->discrete = (struct v4l2_fract){1, modes[at].fps};
            return 0;
        }
    }
    return EINVAL;
}

static int set_format(int video_number, const struct v4l2_format *format)
{
    if (bus_has("busy"))
        return EBUSY;
    if (!is_metadata(video_number))
        streams[video_number].mode = (struct mode){format->fmt.pix.width, format->fmt.pix.height};
    return 0;
}

/* Frames */

static uint32_t buffer_bytes(int video_number)
{
    struct mode mode = streams[video_number].mode;
    return is_metadata(video_number) ? METADATA_BYTES : 2 * mode.width * mode.height;
}

/* The standard header of a USB video frame, which is all that a kernel passes on from a model that it does not know. */
static uint32_t write_metadata(struct uvc_meta_buf *metadata, uint32_t ticks)
{
    *metadata = (struct uvc_meta_buf){.length = 12, .flags = UVC_STREAM_EOH | UVC_STREAM_SCR | UVC_STREAM_PTS};
    memcpy(metadata->buf, &ticks, sizeof ticks);
    return offsetof(struct uvc_meta_buf, length) + metadata->length;
}

static int take_frame(int node, int video_number, struct v4l2_buffer *buffer)
{
    struct stream *stream = &streams[video_number];
    struct frame_notice notice;
    if (stream->taken == stream->given || read(node, &notice, sizeof notice) != sizeof notice)
        return EAGAIN;
    *buffer = stream->queued[stream->taken % MOST_BUFFERS];
    buffer->sequence = stream->taken++;
    void *memory = (void *)buffer->m.userptr;
    if (is_metadata(video_number))
        buffer->bytesused = write_metadata(memory, notice.ticks);
    else
        buffer->bytesused = bus_read(memory, buffer_bytes(video_number), "pictures/%u", notice.picture);
    return 0;
}

int realsense_ioctl(int node, int video_number, unsigned int request, void *argument)
{
    struct stream *stream = &streams[video_number];
    switch (request) {
    case UVCIOC_CTRL_QUERY:
        return query_extension_unit(argument);
    case VIDIOC_QUERYCAP:
        return describe_node(video_number, argument);
    case VIDIOC_ENUM_FMT:
        return list_format(video_number, argument);
    case VIDIOC_ENUM_FRAMESIZES:
        return list_size(argument);
    case VIDIOC_ENUM_FRAMEINTERVALS:
        return list_rate(argument);
    case VIDIOC_S_FMT:
        return set_format(video_number, argument);
    case VIDIOC_S_PARM:
        stream->mode.fps = ((struct v4l2_streamparm *)argument)->parm.capture.timeperframe.denominator;
        return 0;
    case VIDIOC_REQBUFS:
        stream->given = stream->taken = 0;
        return 0;
    case VIDIOC_QUERYBUF:
        ((struct v4l2_buffer *)argument)->length = buffer_bytes(video_number);
        return 0;
    case VIDIOC_QBUF:
        stream->queued[stream->given++ % MOST_BUFFERS] = *(struct v4l2_buffer *)argument;
        return 0;
    case VIDIOC_DQBUF:
        return take_frame(node, video_number, argument);
    case VIDIOC_STREAMON:
        if (!is_metadata(video_number))
            bus_log("video%d on %ux%u at %u", video_number, stream->mode.width, stream->mode.height, stream->mode.fps);
        return 0;
    case VIDIOC_STREAMOFF:
        if (!is_metadata(video_number))
            bus_log("video%d off", video_number);
        return 0;
    case VIDIOC_QUERYCTRL: {
        struct v4l2_queryctrl *control = argument;
        *control = (struct v4l2_queryctrl){.id = control->id, .minimum = -10000, .maximum = 10000, .step = 1};
        return 0;
    }
    case VIDIOC_DQEVENT:
        ((struct v4l2_event *)argument)->type = V4L2_EVENT_CTRL;
        return 0;
    case VIDIOC_G_FMT:
    case VIDIOC_G_PARM:
    case VIDIOC_G_CTRL:
    case VIDIOC_S_CTRL:
    case VIDIOC_SUBSCRIBE_EVENT:
    case VIDIOC_UNSUBSCRIBE_EVENT:
        return 0;
    default:
        return ENOTTY;
    }
}
