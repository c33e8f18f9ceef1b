/* The editing of one typed line, with a history. It needs nothing of a terminal but that a
 * backspace moves left, and takes each UTF-8 character for one column. */
#pragma once

#include "lib/base.h"

#define LINE_BUFFER_SIZE 320
#define HISTORY_LINES    16

#define CONTROL(letter) ((letter) - '@')
#define KEY_ESCAPE      0x1b
#define KEY_RUB_OUT     0x7f

/* Cursor keys arrive as the control keys that do the same. */
enum {
    KEY_HOME = CONTROL('A'),
    KEY_LEFT = CONTROL('B'),
    KEY_DELETE = CONTROL('D'),
    KEY_END = CONTROL('E'),
    KEY_RIGHT = CONTROL('F'),
    KEY_DOWN = CONTROL('N'),
    KEY_UP = CONTROL('P'),
};

struct typed_line {
    char text[LINE_BUFFER_SIZE]; /* FBA to LBA */
    size_t length;
};

/* All zeros is an editor with no history. */
struct editor {
    struct typed_line line;
    size_t cursor; /* IBP */
    bool hidden;   /* nothing is shown, and nothing is remembered */
    struct typed_line history[HISTORY_LINES];
    size_t remembered;       /* lines so far; an index is a count modulo HISTORY_LINES */
    size_t recalled;         /* how far back the line being edited came from */
    struct typed_line draft; /* what was typed before the first step back */
    void (*show)(void *terminal, const char *text, size_t length);
    void *terminal;
};

void editor_begin(struct editor *editor, bool hidden);

/* Any key but RETURN. One that means nothing does nothing. */
void editor_key(struct editor *editor, uint8_t key);

/* RETURN: adds the line to the history. */
void editor_finish(struct editor *editor);
