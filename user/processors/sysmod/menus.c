/* SYSMOD's menus. Items have the NIROS manual's numbers, so there are gaps where it has a setting
 * that would have no effect here. */
#include <string.h>

#include "lib/text.h"
#include "user/processors/sysmod/sysmod.h"

#define TITLE_WIDTH 50

/* An item is a further menu, a key of [rex] with its prompt, or an action. A menu ends with an
 * item that has no title. */
struct item {
    unsigned number;
    const char *title;
    const struct item *menu;
    const char *key;
    const char *prompt;
    enum status (*action)(void);
};

struct config draft;
static struct rex_config stored;
static char text[CONFIG_TEXT_MAX];
static bool is_leaving;

static enum status leave(void);

static const struct item connections[] = {
    {0, "SERIAL LINES WITH A TERMINAL", .key = "terminals",
     .prompt = "ALM CHANNEL NOS (SUCH AS 1, 2; OR NONE):"},
    {1, "SPEED OF THE TERMINALS", .key = "terminal-baud", .prompt = "BAUD:"},
    {0},
};

static const struct item hardware[] = {
    {1, "CORE SIZE", .action = show_core_size},
    {2, "DISC CHARACTERISTICS", .action = show_discs},
    {4, "CHANNEL - PORT CONNECTION", .menu = connections},
    {0},
};

static const struct item drivers[] = {
    {0, "DISPLAY DRIVERS", .action = drivers_display},
    {1, "SELECT DRIVERS", .action = drivers_select},
    {0},
};

static const struct item port_counts[] = {
    {0, "$PHA PHANTOM PORTS", .key = "phantom-ports", .prompt = "NO OF PORTS:"},
    {1, "$NET NETWORK PORTS", .key = "network-ports", .prompt = "NO OF PORTS:"},
    {0},
};

static const struct item first_ports[] = {
    {0, "$ALM SERIAL TERMINALS", .key = "first-terminal-port",
     .prompt = "PORT NO OF FIRST PORT (0 = THE NEXT FREE):"},
    {1, "$NET NETWORK PORTS", .key = "first-network-port",
     .prompt = "PORT NO OF FIRST PORT (0 = THE NEXT FREE):"},
    {0},
};

static const struct item ports[] = {
    {0, "NO OF PORTS", .menu = port_counts},
    {1, "PORT NO OF FIRST PORT", .menu = first_ports},
    {3, "TELNET", .key = "telnet", .prompt = "TELNET (ON, OFF OR A TCP PORT; 0 IS OFF):"},
    {0},
};

static const struct item partitions[] = {
    {0, "NO OF PARTITIONS", .key = "partitions",
     .prompt = "NO OF PARTITIONS (0 = AS MANY AS FIT):"},
    {1, "PARTITION SIZE", .key = "partition-size", .prompt = "PARTITION SIZE IN KB:"},
    {0},
};

static const struct item discsubs[] = {
    {0, "DISPLAY CORE RESIDENT DISCSUB LIST", .action = discsubs_display},
    {1, "INSERT A NO IN CORE RESIDENT DISCSUB LIST", .action = discsubs_insert},
    {2, "REMOVE A NO FROM CORE RESIDENT DISCSUB LIST", .action = discsubs_remove},
    {0},
};

static const struct item queues[] = {
    {2, "TASK QUEUE", .key = "free-nodes", .prompt = "NO OF FREE NODES:"},
    {0},
};

static const struct item software[] = {
    {0, "ACTIVE FILE SIZE", .key = "active-file-size", .prompt = "ACTIVE FILE SIZE IN KB:"},
    {1, "DRIVERS", .menu = drivers},
    {3, "PORT CHARACTERISTICS", .menu = ports},
    {4, "DATA FILES", .key = "channels", .prompt = "NO OF CHANNELS PER PORT:"},
    {5, "PARTITIONS", .menu = partitions},
    {6, "CORE RESIDENT DISCSUBS", .menu = discsubs},
    {7, "QUEUES", .menu = queues},
    {8, "TIME SLICE", .key = "time-slice",
     .prompt = "TIME SLICE (BETWEEN 1 AND 6400 MILLISECONDS):"},
    {0},
};

static const struct item main_menu[] = {
    {0, "CHANGE HARDWARE SPECIFICATIONS", .menu = hardware},
    {1, "CHANGE SOFTWARE SPECIFICATIONS", .menu = software},
    {2, "CORE ALLOCATION MAP", .action = show_map},
    {3, "EXIT", .action = leave},
    {0},
};

const char *draft_text(void)
{
    config_format(&draft, text, sizeof text);
    return text;
}

static void say_failure(const char *prefix, enum status status)
{
    msg(prefix);
    say(status_text(status));
}

static enum status store(void)
{
    size_t length = strlen(draft_text());

    TRY(SSR(settings_store, NULL, .text = (uintptr_t)text, .text_length = length));
    stored = draft.rex;
    return drivers_store();
}

static enum status leave(void)
{
    if (memcmp(&draft.rex, &stored, sizeof stored) == 0 && !drivers_are_changed()) {
        is_leaving = true;
        return OK;
    }
    TRY(drivers_display());
    TRY(discsubs_display());
    TRY(show_map());

    enum status status = store();

    is_leaving = status == OK;
    if (is_leaving)
        return say("THE CHANGES ARE STORED, AND ACT AFTER THE NEXT START");
    say_failure("? not all is stored: ", status);
    return ask_yes_or_no("EXIT ALL THE SAME (Y OR N):", &is_leaving);
}

/* NULL for a bare CR. */
static enum status choose(const struct item *menu, const struct item **chosen)
{
    uint64_t number;
    char *answer;

    TRY(say(""));
    for (const struct item *item = menu; item->title; item++) {
        msg(item->title);
        stob(' ');
        fill_to(TITLE_WIDTH, '.');
        cia(10, item->number, 2);
        TRY(say(""));
    }
    for (*chosen = NULL;;) {
        TRY(question("USER:", &answer));
        if (!*answer)
            return OK;
        for (const struct item *item = menu; item->title; item++) {
            if (text_to_number(answer, UINT64_MAX, &number) && number == item->number) {
                *chosen = item;
                return OK;
            }
        }
        TRY(say("? the menu has no such number"));
    }
}

static enum status hold_menu(const struct item *menu)
{
    while (!is_leaving) {
        const struct item *item;

        TRY(choose(menu, &item));
        if (!item)
            break;
        if (item->menu)
            TRY(hold_menu(item->menu));
        else
            TRY(item->key ? ask_setting(item->key, item->prompt) : item->action());
    }
    return OK;
}

/* The kernel wrote the text, so it has no bad line. */
static void ignore(void *listener, unsigned line, const char *reason)
{
    (void)listener;
    (void)line;
    (void)reason;
}

static enum status load(void)
{
    struct ssr_result result;

    TRY(SSR(settings_load, &result, AREA_OF(text)));
    if (!config_parse(&draft, text, result.ra, ignore, NULL))
        return ERR_NO_MEMORY;
    stored = draft.rex;
    return drivers_load();
}

static enum status ask_for_printer(void)
{
    char *name;

    TRY(say("PRESS SPACE KEY TO STOP OUTPUT, CR TO CONTINUE"));
    for (;;) {
        TRY(say("ENTER FILENAME OF YOUR PRINTER'S DRIVER,"));
        TRY(question("CR IF NO PRINTER AVAILABLE:", &name));
        if (!*name)
            return OK;

        enum status status = *name == '$' ? transcript_to(name) : ERR_NO_DEVICE;

        if (status == OK)
            return OK;
        say_failure("? ", status);
    }
}

int sysmod_main(void)
{
    enum status status = load();

    if (status != OK) {
        say_failure("SYSMOD: ", status);
        return 1;
    }
    on_break(note_break, note_break);
    ask_for_printer();
    for (is_leaving = false; !is_leaving;) {
        status = hold_menu(main_menu);
        if (status != OK && status != ERR_ESCAPE)
            say_failure("? ", status);
    }
    status = transcript_to(NULL);
    if (status != OK)
        say_failure("? the transcript is not printed: ", status);
    return status != OK;
}
