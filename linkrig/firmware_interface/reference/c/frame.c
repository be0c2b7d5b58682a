#include "frame.h"

#include <string.h>

#include "protocol.h"

typedef char float_must_have_32_bits[sizeof(float) == sizeof(uint32_t) ? 1 : -1];

/* A writer's bytes begin with the delimiter and the first COBS code. */
enum { PACKET_START = 2 };

/* Bit by bit, because a table would take half the RAM of a small AVR. */
uint32_t lr_crc32(const uint8_t *bytes, size_t count)
{
    uint32_t crc = UINT32_MAX;
    for (size_t at = 0; at < count; at++) {
        crc ^= bytes[at];
        for (uint8_t bit = 0; bit < 8; bit++)
            crc = (crc & 1u) ? (crc >> 1) ^ UINT32_C(0xEDB88320) : crc >> 1;
    }
    return ~crc;
}

static uint32_t u32_at(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

/* Below 254 bytes COBS is a chain of distances from zero to zero, so the packet stays where it is. */
static bool restore_zeros(uint8_t *bytes, size_t count)
{
    size_t at = 0;
    while (at < count) {
        const uint8_t distance = bytes[at];
        bytes[at] = 0;
        at += distance;
    }
    return at == count;
}

static bool decode(uint8_t *bytes, size_t count, lr_frame *frame)
{
    if (count <= LR_HEADER_SIZE + LR_CRC_SIZE || !restore_zeros(bytes, count))
        return false;
    const uint8_t *const packet = bytes + 1;
    const size_t body = count - 1 - LR_CRC_SIZE;
    if (lr_crc32(packet, body) != u32_at(packet + body))
        return false;
    frame->version = packet[0];
    frame->kind = packet[1];
    frame->sequence = (uint16_t)(u32_at(packet) >> 16);
    frame->time = u32_at(packet + 4);
    frame->payload = packet + LR_HEADER_SIZE;
    frame->left = body - LR_HEADER_SIZE;
    frame->too_short = false;
    return true;
}

bool lr_reader_push(lr_reader *reader, uint8_t byte, lr_frame *frame)
{
    if (byte != 0) {
        if (reader->count < sizeof reader->bytes)
            reader->bytes[reader->count++] = byte;
        else
            reader->too_long = true;
        return false;
    }
    const bool intact = !reader->too_long && decode(reader->bytes, reader->count, frame);
    reader->count = 0;
    reader->too_long = false;
    return intact;
}

static const uint8_t *take(lr_frame *frame, size_t count)
{
    static const uint8_t zeros[4] = {0};
    if (frame->left < count) {
        frame->too_short = true;
        return zeros;
    }
    frame->left -= count;
    frame->payload += count;
    return frame->payload - count;
}

uint8_t lr_take_u8(lr_frame *frame) { return *take(frame, 1); }

uint32_t lr_take_u32(lr_frame *frame) { return u32_at(take(frame, 4)); }

float lr_take_float(lr_frame *frame)
{
    const uint32_t bits = lr_take_u32(frame);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

void lr_writer_begin(lr_writer *writer, uint8_t kind, uint16_t sequence, uint32_t time)
{
    writer->bytes[0] = 0;
    writer->count = PACKET_START;
    lr_put_u8(writer, LR_PROTOCOL_VERSION);
    lr_put_u8(writer, kind);
    lr_put_u16(writer, sequence);
    lr_put_u32(writer, time);
}

void lr_put_u8(lr_writer *writer, uint8_t value)
{
    if (writer->count < sizeof writer->bytes)
        writer->bytes[writer->count++] = value;
}

void lr_put_u16(lr_writer *writer, uint16_t value)
{
    lr_put_u8(writer, (uint8_t)value);
    lr_put_u8(writer, (uint8_t)(value >> 8));
}

void lr_put_u32(lr_writer *writer, uint32_t value)
{
    lr_put_u16(writer, (uint16_t)value);
    lr_put_u16(writer, (uint16_t)(value >> 16));
}

void lr_put_float(lr_writer *writer, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    lr_put_u32(writer, bits);
}

void lr_writer_finish(lr_writer *writer)
{
    lr_put_u32(writer, lr_crc32(writer->bytes + PACKET_START, writer->count - PACKET_START));
    lr_put_u8(writer, 0);
    size_t code = PACKET_START - 1;
    for (size_t at = PACKET_START; at < writer->count; at++) {
        if (writer->bytes[at] == 0) {
            writer->bytes[code] = (uint8_t)(at - code);
            code = at;
        }
    }
}
