/* A terminal for programs that run on the host: see fake_port.h. */
#include "tests/unit/support/fake_port.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/unit/support/check.h"

enum status (*other_ssrs)(uint64_t code, void *block, struct ssr_result *result);

static const char *typed;
static char shown[MIB];
static size_t shown_length;
static unsigned writes_to_break;
static char folder[] = "/tmp/rexos-test-XXXXXX";

void port_will_type(const char *lines)
{
    typed = lines;
    shown_length = 0;
}

const char *port_shown(void)
{
    shown[shown_length] = '\0';
    return shown;
}

void port_break_after(unsigned writes)
{
    writes_to_break = writes + 1;
}

static enum status write_port(const struct ssr_port_write *block)
{
    if (writes_to_break > 0 && --writes_to_break == 0) {
        note_break();
        return ERR_ESCAPE;
    }
    CHECK(block->length < sizeof shown - shown_length);
    memcpy(shown + shown_length, (const void *)block->area, block->length);
    shown_length += block->length;
    return OK;
}

static enum status read_port(const struct ssr_port_read *block, struct ssr_result *result)
{
    const char *line = typed;

    result->ra = strcspn(line, "\n");
    CHECK(line[result->ra] == '\n' && result->ra <= block->length);
    typed += result->ra + 1;
    memcpy((void *)block->area, line, result->ra);
    return *line == '\033' ? ERR_ESCAPE : OK;
}

enum status ssr_call(uint64_t code, void *block, struct ssr_result *result)
{
    struct ssr_result unwanted;

    if (code == SSR_port_write)
        return write_port(block);
    if (code == SSR_port_read)
        return read_port(block, result);
    if (code == SSR_set_vectors || code == SSR_hold_output || code == SSR_pause)
        return OK;
    return other_ssrs(code, block, result ?: &unwanted);
}

enum status file_status(void)
{
    return errno == ENOENT ? ERR_NO_FILE : ERR_IO;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

void enter_scratch_folder(void)
{
    static bool is_entered;

    if (!is_entered)
        CHECK(mkdtemp(folder) && chdir(folder) == 0 && atexit(remove_folder) == 0);
    is_entered = true;
}
