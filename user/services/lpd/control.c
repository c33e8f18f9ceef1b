/* Reads an LPD control file (RFC 1179, section 7). Every print line means "send this file as it
 * is": what becomes of the bytes is the queue's business. Lines we have no use for are passed over.
 */
#include <ctype.h>
#include <string.h>

#include "lib/checksum.h"
#include "lib/text.h"
#include "user/services/lpd/lpd.h"

uint64_t lpd_file_key(const char *name)
{
    return checksum(name, strlen(name), 0);
}

size_t lpd_file_index(const uint64_t *files, size_t count, uint64_t key)
{
    size_t index = 0;

    while (index < count && files[index] != key)
        index++;
    return index;
}

static const char *add_print(struct lpd_control *control, const char *name)
{
    uint64_t key = lpd_file_key(name);
    size_t index = lpd_file_index(control->files, control->file_count, key);

    if (index == SPOOL_FILES_MAX)
        return "the control file names more than 64 data files";
    if (control->print_count == SPOOL_ORDER_MAX)
        return "the control file asks for more than 9999 prints";
    if (index == control->file_count)
        control->files[control->file_count++] = key;
    control->prints[control->print_count++] = index;
    return NULL;
}

const char *lpd_control_line(struct lpd_control *control, const char *line)
{
    const char *operand = line + (*line != '\0');

    if (*line == 'P')
        text_copy_printable(control->owner, sizeof control->owner, operand, strlen(operand));
    /* The source file's name serves as the title until a job name comes. */
    if ((*line == 'J' && *operand) || (*line == 'N' && !control->title[0]))
        text_copy_printable(control->title, sizeof control->title, operand, strlen(operand));
    return islower((unsigned char)*line) ? add_print(control, operand) : NULL;
}
