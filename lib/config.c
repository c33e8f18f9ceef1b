/* The keys of REXOS.CFG. docs/configuration.md describes them for users.
 *
 * Each key has a function that checks a whole value and then either sets it or gives the reason,
 * so a skipped line leaves its setting as it was. */
#include "lib/config.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "lib/ini.h"
#include "lib/text.h"

#define RAW_PORT   9100
#define LPD_PORT   515
#define IPP_PORT   631
#define PORT_UNSET UINT32_MAX

struct parser {
    struct config *config;
    const char *section; /* NULL before the first, and "" in one that is skipped */
    struct queue_config *queue;
    char reason[160];
};

static bool is_name(const char *text, size_t size, const char *also)
{
    for (const char *at = text; *at; at++) {
        if (!isalnum((unsigned char)*at) && !strchr(also, *at))
            return false;
    }
    return *text && strlen(text) < size;
}

static bool read_number(const char *text, uint64_t least, uint64_t most, uint32_t *number)
{
    uint64_t value;

    if (!text_to_number(text, most, &value) || value < least)
        return false;
    *number = value;
    return true;
}

/* Sets the index of the word that the text is. */
static bool read_choice(const char *text, const char *first, const char *second, uint32_t *choice)
{
    if (!text_equal_blind(text, first) && !text_equal_blind(text, second))
        return false;
    *choice = text_equal_blind(text, second);
    return true;
}

/* Reads four dotted numbers, and returns the rest of the text or NULL. */
static const char *read_address(const char *text, uint32_t *address)
{
    *address = 0;
    for (int i = 0; i < 4; i++) {
        unsigned part = 0;

        if ((i > 0 && *text++ != '.') || !isdigit((unsigned char)*text))
            return NULL;
        while (isdigit((unsigned char)*text) && part <= 255)
            part = part * 10 + (*text++ - '0');
        if (part > 255)
            return NULL;
        *address = *address << 8 | part;
    }
    return text;
}

static void copy_lower(char *field, size_t size, const char *text, size_t count)
{
    text_copy(field, size, text);
    for (size_t i = 0; i < count && field[i]; i++)
        field[i] = (char)tolower((unsigned char)field[i]);
}

static const char *set_name(struct parser *parser, const char *value)
{
    if (!is_name(value, sizeof parser->config->name, "-"))
        return "up to 63 letters, digits and hyphens";
    text_copy(parser->config->name, sizeof parser->config->name, value);
    return NULL;
}

static const char *set_password(struct parser *parser, const char *value)
{
    char typeable[PASSWORD_SIZE];

    text_copy_printable(typeable, sizeof typeable, value, strlen(value));
    if (!*value || strcmp(typeable, value) != 0)
        return "1 to 127 bytes of printable text, in a file saved as UTF-8 or UTF-16";
    text_copy(parser->config->password, PASSWORD_SIZE, value);
    return NULL;
}

static const char *set_password_hash(struct parser *parser, const char *value)
{
    struct password_hash hash;

    if (!password_hash_parse(value, &hash))
        return "what `rextool password-hash` prints";
    password_hash_format(&hash, parser->config->password_hash);
    return NULL;
}

static bool is_host_address(uint32_t address, uint32_t prefix)
{
    uint32_t host_bits = UINT32_MAX >> prefix;
    uint32_t first_part = address >> 24;

    return first_part != 0 && first_part != 127 && first_part < 224 && address & host_bits &&
           ~address & host_bits;
}

static const char *set_address(struct parser *parser, const char *value)
{
    uint32_t address = 0;
    uint32_t prefix = 0;

    if (!text_equal_blind(value, "dhcp")) {
        const char *rest = read_address(value, &address);

        if (!rest || *rest != '/' || !read_number(rest + 1, 1, 30, &prefix) ||
            !is_host_address(address, prefix))
            return "dhcp, or a host's address with its prefix, such as 192.0.2.9/24";
    }
    parser->config->network.address = address;
    parser->config->network.prefix = prefix;
    return NULL;
}

static const char *set_plain_address(uint32_t *setting, const char *value)
{
    uint32_t address;
    const char *rest = read_address(value, &address);

    if (!rest || *rest)
        return "an address such as 192.0.2.1";
    *setting = address;
    return NULL;
}

static const char *set_gateway(struct parser *parser, const char *value)
{
    return set_plain_address(&parser->config->network.gateway, value);
}

static const char *set_dns(struct parser *parser, const char *value)
{
    return set_plain_address(&parser->config->network.dns, value);
}

static const char *set_device(struct parser *parser, const char *value)
{
    const char *colon = strchr(value, ':');
    char kind[16];
    uint32_t number;

    copy_lower(kind, colon ? MIN(sizeof kind, (size_t)(colon - value) + 1) : 1, value, sizeof kind);

    bool is_serial = strcmp(kind, "serial") == 0;

    if ((!is_serial && strcmp(kind, "parallel") != 0) || !colon ||
        !read_number(colon + 1, is_serial, 63, &number))
        return "parallel:0 and up, or serial:1 and up (serial:0 is the console)";
    snprintf(parser->queue->device, DEVICE_NAME_SIZE, "%s:%u", kind, (unsigned)number);
    return NULL;
}

static bool port_is_taken(const struct config *config, const struct queue_config *asker,
                          uint32_t port)
{
    for (size_t i = 0; i < config->queue_count; i++) {
        if (&config->queues[i] != asker && config->queues[i].port == port)
            return true;
    }
    return port == LPD_PORT || port == IPP_PORT;
}

static const char *set_port(struct parser *parser, const char *value)
{
    uint32_t port = 0;

    if (!text_equal_blind(value, "none") && (!read_number(value, 1, UINT16_MAX, &port) ||
                                             port_is_taken(parser->config, parser->queue, port)))
        return "none, or a TCP port that is not 515, 631 or another printer's";
    parser->queue->port = port;
    return NULL;
}

static const char *set_format(struct parser *parser, const char *value)
{
    return read_choice(value, "raw", "text", &parser->queue->format) ? NULL : "raw or text";
}

static const char *set_codepage(struct parser *parser, const char *value)
{
    bool has_prefix =
        tolower((unsigned char)value[0]) == 'c' && tolower((unsigned char)value[1]) == 'p';
    uint32_t page = 0;

    read_number(has_prefix ? value + 2 : value, 1, 9999, &page);
    if (page != 437 && page != 850 && page != 858 && page != 1252)
        return "cp437, cp850, cp858 or cp1252";
    parser->queue->codepage = page;
    return NULL;
}

static const char *set_lines(struct parser *parser, const char *value)
{
    return read_number(value, 1, 255, &parser->queue->lines) ? NULL : "a number from 1 to 255";
}

static const char *set_rewind(struct parser *parser, const char *value)
{
    return read_number(value, 0, 9999, &parser->queue->rewind) ? NULL : "a number from 0 to 9999";
}

static const char *set_interrupted(struct parser *parser, const char *value)
{
    uint32_t *hold = &parser->queue->hold_interrupted;

    return read_choice(value, "restart", "hold", hold) ? NULL : "restart or hold";
}

static const char *set_baud(struct parser *parser, const char *value)
{
    uint32_t baud;

    if (!read_number(value, 300, 115200, &baud) || 115200 % baud)
        return "a usual speed from 300 to 115200, such as 9600";
    parser->queue->baud = baud;
    return NULL;
}

/* `set` returns NULL, or what the value should have been. */
static const struct key {
    const char *section;
    const char *name;
    const char *(*set)(struct parser *parser, const char *value);
} keys[] = {
    {"system", "name", set_name},
    {"system", "password", set_password},
    {"system", "password-hash", set_password_hash},
    {"network", "address", set_address},
    {"network", "gateway", set_gateway},
    {"network", "dns", set_dns},
    {"printer", "device", set_device},
    {"printer", "port", set_port},
    {"printer", "format", set_format},
    {"printer", "codepage", set_codepage},
    {"printer", "lines", set_lines},
    {"printer", "rewind", set_rewind},
    {"printer", "interrupted", set_interrupted},
    {"printer", "baud", set_baud},
};

static const char *must_be(struct parser *parser, const char *key, const char *expected)
{
    if (!expected)
        return NULL;
    snprintf(parser->reason, sizeof parser->reason, "%s must be %s", key, expected);
    return parser->reason;
}

static const char *take_rex_setting(struct parser *parser, const struct rex_key *key,
                                    const char *value)
{
    char expected[80];

    rex_key_describe(key, expected, sizeof expected);
    return must_be(parser, key->name,
                   rex_key_parse(key, value, &parser->config->rex) ? NULL : expected);
}

static const char *take_setting(struct parser *parser, const struct ini_line *line)
{
    if (!parser->section)
        return "a setting needs a section, such as [system], above it";
    if (!*parser->section)
        return "its section was skipped";
    if (strcmp(parser->section, "rex") == 0 && rex_key_named(line->key))
        return take_rex_setting(parser, rex_key_named(line->key), line->value);
    for (const struct key *key = keys; key < keys + COUNT_OF(keys); key++) {
        if (strcmp(key->section, parser->section) == 0 && strcmp(key->name, line->key) == 0)
            return must_be(parser, key->name, key->set(parser, line->value));
    }
    snprintf(parser->reason, sizeof parser->reason, "[%s] has no key \"%.40s\"", parser->section,
             line->key);
    return parser->reason;
}

static const char *add_queue(struct parser *parser, const char *name)
{
    struct config *config = parser->config;

    if (!is_name(name, QUEUE_NAME_SIZE, "-_."))
        return "a printer needs a name of up to 31 letters, digits, '-', '_' and '.'";
    for (size_t i = 0; i < config->queue_count; i++) {
        if (text_equal_blind(config->queues[i].name, name))
            return "there is a printer of this name already";
    }
    if (config->queue_count == QUEUES_MAX)
        return "more than 32 printers";
    parser->queue = &config->queues[config->queue_count++];
    *parser->queue = (struct queue_config){.port = PORT_UNSET, .lines = 66, .baud = 9600};
    copy_lower(parser->queue->name, QUEUE_NAME_SIZE, name, QUEUE_NAME_SIZE);
    return NULL;
}

static bool is_plain_section(const char *name)
{
    return strcmp(name, "system") == 0 || strcmp(name, "network") == 0 || strcmp(name, "rex") == 0;
}

static const char *take_section(struct parser *parser, const struct ini_line *line)
{
    const char *reason = NULL;

    if (strcmp(line->key, "printer") == 0)
        reason = add_queue(parser, line->value);
    else if (*line->value || !is_plain_section(line->key))
        reason = "the sections are [system], [network], [rex] and [printer NAME]";
    parser->section = reason ? "" : line->key;
    return reason;
}

static const char *take_line(struct parser *parser, const struct ini_line *line)
{
    if (line->kind == INI_SECTION)
        return take_section(parser, line);
    if (line->kind == INI_SETTING)
        return take_setting(parser, line);
    if (line->kind == INI_BAD_SECTION)
        parser->section = "";
    return line->value;
}

/* There is always a queue, and the first has the usual raw port unless it is told otherwise. */
static void fill_in_queues(struct parser *parser)
{
    struct config *config = parser->config;

    if (config->queue_count == 0)
        add_queue(parser, "lp");
    for (size_t i = 0; i < config->queue_count; i++) {
        if (config->queues[i].port == PORT_UNSET)
            config->queues[i].port =
                i == 0 && !port_is_taken(config, NULL, RAW_PORT) ? RAW_PORT : 0;
    }
}

bool config_parse_over(struct config *config, const void *text, size_t length,
                       config_complaint *complain, void *listener)
{
    struct rex_config kept = config->rex;
    struct parser parser = {.config = config};
    struct ini ini;
    struct ini_line line;
    bool is_read = length <= CONFIG_TEXT_MAX && ini_open(&ini, text, length) == OK;

    memset(config, 0, sizeof *config);
    text_copy(config->name, sizeof config->name, "rexos");
    config->rex = kept;
    while (is_read && ini_next(&ini, &line)) {
        const char *reason = take_line(&parser, &line);

        if (reason)
            complain(listener, line.number, reason);
    }
    if (is_read)
        ini_close(&ini);
    else
        complain(listener, 0, length > CONFIG_TEXT_MAX ? "longer than 64 KiB" : "out of memory");
    fill_in_queues(&parser);
    return is_read;
}

bool config_parse(struct config *config, const void *text, size_t length,
                  config_complaint *complain, void *listener)
{
    rex_config_init(&config->rex);
    return config_parse_over(config, text, length, complain, listener);
}
