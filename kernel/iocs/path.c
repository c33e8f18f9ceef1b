/* File names with their logical unit: see path.h. */
#include "kernel/iocs/path.h"

#include <string.h>

#include "kernel/iocs/units.h"
#include "kernel/port/port.h"
#include "kernel/rex/run.h"
#include "kernel/ssr/ssr.h"
#include "lib/text.h"

enum status path_from_user(struct call *call, uint64_t address, struct path *path)
{
    char text[FILE_PATH_SIZE];
    enum status status = user_text(call, address, text, sizeof text);

    if (status != OK)
        return status == ERR_PARAMETER ? ERR_FILE_NAME : status;

    char *slash = strchr(text, '/');
    char *name = slash ? slash + 1 : text;
    size_t length = strlen(name);

    *path = (struct path){
        .unit = name[0] == '$' ? 0 : call->run->port->account.unit,
        .has_unit = slash != NULL,
        .replace = length > 0 && name[length - 1] == '!',
    };
    name[length - path->replace] = '\0';
    if (slash)
        *slash = '\0';
    if ((slash && !text_to_number(text, UINT32_MAX, &path->unit)) ||
        !text_copy(path->name, sizeof path->name, name))
        return ERR_FILE_NAME;
    text_to_upper(path->name);
    return OK;
}

enum status path_unit(const struct path *path, struct lu **lu)
{
    *lu = unit_numbered(path->unit);
    return *lu ? OK : ERR_NO_UNIT;
}
