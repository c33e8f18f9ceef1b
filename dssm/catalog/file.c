/* Catalog files and SSD objects: a header, then the statements that rebuild the content. Loading
 * goes through the parser and the rules, so a file can hold nothing that SSCM would refuse. */
#include <stdlib.h>
#include <string.h>

#include "dssm/catalog/edit.h"
#include "dssm/catalog/private.h"
#include "lib/checksum.h"
#include "lib/text.h"

#define FORMAT_VERSION 1
#define SEED           0x4d535344

struct header {
    uint64_t checksum; /* of the rest of the file */
    char magic[8];
    uint32_t version;
    uint32_t forced;
    uint64_t length; /* of the whole file */
    struct ssd_identity ssd;
};

_Static_assert(sizeof(struct header) == 240, "the header has no padding");

static const char *const magics[] = {[KIND_CATALOG] = "REXSSCAT", [KIND_SSD] = "REXSSDOB"};

/* Only counts while `data` is NULL. */
struct buffer {
    char *data;
    size_t length;
};

static void add_line(void *context, const char *text)
{
    struct buffer *buffer = context;
    size_t length = strlen(text);

    if (buffer->data) {
        memcpy(buffer->data + buffer->length, text, length + 1);
        buffer->data[buffer->length + length] = '\n';
    }
    buffer->length += length + 1;
}

static void write_statements(const struct catalog *catalog, struct buffer *buffer)
{
    struct sdf_output out = {add_line, buffer};

    buffer->length = sizeof(struct header);
    for (size_t i = 0; i < catalog->count; i++)
        definition_source(catalog->definitions[i], &out);
    catalog_placement_source(catalog, NULL, &out);
}

enum status catalog_store(const struct catalog *catalog, void **data, size_t *length)
{
    struct buffer buffer = {0};

    write_statements(catalog, &buffer);
    buffer.data = malloc(buffer.length);
    if (!buffer.data)
        return ERR_NO_MEMORY;
    write_statements(catalog, &buffer);

    struct header *header = (struct header *)buffer.data;

    *header = (struct header){
        .version = FORMAT_VERSION,
        .forced = catalog->forced,
        .length = buffer.length,
        .ssd = catalog->ssd,
    };
    memcpy(header->magic, magics[catalog->kind], sizeof header->magic);
    checksum_seal(buffer.data, buffer.length, SEED);
    *data = buffer.data;
    *length = buffer.length;
    return OK;
}

static enum status refuse(const struct sdf_output *out, enum status status, const char *reason)
{
    sdf_print(out, "SCM9020 FILE REFUSED: %s", reason);
    return status;
}

static enum status read_header(const void *data, size_t length, enum catalog_kind kind,
                               const struct sdf_output *out, struct header *header)
{
    if (length >= offsetof(struct header, version))
        memcpy(header, data, MIN(length, sizeof *header));
    if (memcmp(header->magic, magics[kind], sizeof header->magic) != 0)
        return refuse(out, ERR_NOT_CATALOG,
                      kind == KIND_SSD ? "NOT AN SSD OBJECT" : "NOT A SUBSYSTEM CATALOG");
    if (header->version > FORMAT_VERSION)
        return refuse(out, ERR_VERSION, "WRITTEN IN A NEWER FORMAT");
    if (length < sizeof *header || header->length != length)
        return refuse(out, ERR_DAMAGED, "DAMAGED, ITS LENGTH IS WRONG");
    if (!checksum_holds(data, length, SEED))
        return refuse(out, ERR_DAMAGED, "DAMAGED, ITS CHECKSUM IS WRONG");
    if (header->version == 0 || header->forced > FORCED_FOR_ADD)
        return refuse(out, ERR_DAMAGED, "DAMAGED, ITS HEADER IS INVALID");
    return OK;
}

static void clean(char *field, size_t size)
{
    text_copy_printable(field, size, field, strnlen(field, size - 1));
}

static void take_header(struct catalog *catalog, const struct header *header)
{
    struct ssd_identity *ssd = &catalog->ssd;

    catalog->forced = header->forced;
    *ssd = header->ssd;
    clean(ssd->name, sizeof ssd->name);
    clean(ssd->domain, sizeof ssd->domain);
    for (size_t i = 0; i < COUNT_OF(ssd->corrections); i++)
        clean(ssd->corrections[i], sizeof ssd->corrections[i]);
}

static enum status run_statement(struct catalog *catalog, const char *text,
                                 const struct sdf_output *out)
{
    struct sdf_statement statement;

    TRY(sdf_parse(catalog_edits, CATALOG_EDITS, text, out, &statement));

    enum status status = catalog_edit_unchecked(catalog, &statement, out);

    sdf_free(&statement);
    return status;
}

static enum status run_statements(struct catalog *catalog, const char *text, const char *end,
                                  const struct sdf_output *out)
{
    struct sdf_input input = {0};
    enum status status = OK;

    while (text < end && (status == OK || status == ERR_WOULD_WAIT)) {
        char line[SDF_LINE_SIZE];
        const char *line_end = memchr(text, '\n', MIN((size_t)(end - text), sizeof line));

        if (!line_end)
            break;
        memcpy(line, text, line_end - text);
        line[line_end - text] = '\0';
        text = line_end + 1;
        status = sdf_input_add(&input, line);
        if (status == OK) {
            status = run_statement(catalog, input.text, out);
            sdf_input_clear(&input);
        }
    }
    sdf_input_clear(&input);
    for (size_t i = 0; status == OK && i < catalog->count; i++)
        status = definition_obey_rules(catalog->definitions[i], out);
    if (status == ERR_NO_MEMORY || (status == OK && text == end))
        return status;
    return refuse(out, ERR_DAMAGED, "DAMAGED, ITS CONTENT IS INVALID");
}

enum status catalog_load(const void *data, size_t length, enum catalog_kind kind,
                         const struct sdf_output *out, struct catalog **catalog)
{
    struct header header = {0};
    const char *text = data;

    TRY(read_header(data, length, kind, out, &header));

    struct catalog *loaded = catalog_new(kind);

    if (!loaded)
        return ERR_NO_MEMORY;
    take_header(loaded, &header);

    enum status status = run_statements(loaded, text + sizeof header, text + length, out);

    if (status == OK)
        *catalog = loaded;
    else
        catalog_free(loaded);
    return status;
}
