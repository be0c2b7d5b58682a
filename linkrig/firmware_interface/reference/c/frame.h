/* Frames: a header, a payload and a CRC-32, COBS-encoded between zero bytes. */
#ifndef LR_FRAME_H
#define LR_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LR_HEADER_SIZE = 8, LR_CRC_SIZE = 4, LR_MAX_PAYLOAD = 240, LR_MAX_ANSWER = 140 };

/* An intact frame. Its payload lies in the reader, and lasts until the reader's next byte. */
typedef struct {
    uint8_t version, kind;
    uint16_t sequence;
    uint32_t time;
    const uint8_t *payload;
    size_t left;
    bool too_short;
} lr_frame;

/* All zeros is a reader that is ready. */
typedef struct {
    uint8_t bytes[1 + LR_HEADER_SIZE + LR_MAX_PAYLOAD + LR_CRC_SIZE];
    size_t count;
    bool too_long;
} lr_reader;

typedef struct {
    uint8_t bytes[3 + LR_HEADER_SIZE + LR_MAX_ANSWER + LR_CRC_SIZE];
    size_t count;
} lr_writer;

uint32_t lr_crc32(const uint8_t *bytes, size_t count);

/* Take one byte from the line. True if it ends an intact frame. */
bool lr_reader_push(lr_reader *reader, uint8_t byte, lr_frame *frame);

/* The payload's next value. Past its end they give zero and set too_short. */
uint8_t lr_take_u8(lr_frame *frame);
uint32_t lr_take_u32(lr_frame *frame);
float lr_take_float(lr_frame *frame);

/* Begin, put up to LR_MAX_ANSWER bytes, finish, then send the writer's bytes. */
void lr_writer_begin(lr_writer *writer, uint8_t kind, uint16_t sequence, uint32_t time);
void lr_put_u8(lr_writer *writer, uint8_t value);
void lr_put_u16(lr_writer *writer, uint16_t value);
void lr_put_u32(lr_writer *writer, uint32_t value);
void lr_put_float(lr_writer *writer, float value);
void lr_writer_finish(lr_writer *writer);

#endif
