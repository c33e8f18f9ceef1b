/* SYSMOD's lines and questions. */
#include <string.h>

#include "lib/text.h"
#include "user/processors/sysmod/sysmod.h"

enum status say(const char *text)
{
    enum status held = SSR(hold_output, NULL, 0);

    msg(text);

    enum status status = sto_line();

    return break_seen() ? ERR_ESCAPE : held ?: status;
}

enum status question(const char *prompt, char **answer)
{
    msg(prompt);
    stob(' ');

    enum status status = sti();

    break_seen(); /* one from before the question has been overtaken by the answer */
    *answer = rest_of_line();
    return status;
}

enum status ask_setting(const char *key_name, const char *prompt)
{
    const struct rex_key *key = rex_key_named(key_name);
    char text[REX_VALUE_SIZE];
    char *answer;

    rex_key_format(key, &draft.rex, text);
    msg("CURRENT VALUE: ");
    TRY(say(text));
    rex_key_describe(key, text, sizeof text);
    for (;;) {
        TRY(question(prompt, &answer));
        if (!*answer || rex_key_parse(key, answer, &draft.rex))
            return OK;
        msg("? the value must be ");
        TRY(say(text));
    }
}

enum status ask_yes_or_no(const char *prompt, bool *is_yes)
{
    char *answer;

    TRY(say(*is_yes ? "CURRENT VALUE: Y" : "CURRENT VALUE: N"));
    for (;;) {
        TRY(question(prompt, &answer));
        text_to_upper(answer);
        if (!*answer)
            return OK;
        if (strcmp(answer, "Y") == 0 || strcmp(answer, "N") == 0) {
            *is_yes = *answer == 'Y';
            return OK;
        }
        TRY(say("? the answer must be Y or N"));
    }
}
