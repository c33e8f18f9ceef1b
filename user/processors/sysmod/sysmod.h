/* SYSMOD changes the settings of the next start. HELP SYSMOD describes it.
 *
 *     menus.c    the menus, and EXIT        dialogue.c   lines and questions
 *     lists.c    drivers and DISCSUBs       map.c        the machine and its memory
 *
 * All changes are made to a draft, and only EXIT stores them. ERR_ESCAPE is passed up to the main
 * menu; any other failure is reported there too. */
#pragma once

#include "lib/config.h"
#include "user/libc/line.h"
#include "user/libc/rexos.h"

/* menus.c */

extern struct config draft;

/* Holds the dialogue until EXIT. Returns the program's exit status. */
int sysmod_main(void);

/* The draft in the form that the SSRs take. */
const char *draft_text(void);

/* dialogue.c */

/* Ends the line that has been put together with this text, unless the space key holds it back. */
enum status say(const char *text);

/* The answer is "" for a bare CR. It holds until the next question. */
enum status question(const char *prompt, char **answer);

/* Each shows the current value, and asks until it gets CR or a value that is allowed. */
enum status ask_setting(const char *key_name, const char *prompt);
enum status ask_yes_or_no(const char *prompt, bool *is_yes);

/* lists.c */

enum status drivers_load(void);
bool drivers_are_changed(void);
enum status drivers_store(void);
enum status drivers_display(void);
enum status drivers_select(void);

enum status discsubs_display(void);
enum status discsubs_insert(void);
enum status discsubs_remove(void);

/* map.c */

enum status show_core_size(void);
enum status show_discs(void);

/* Lists the map and names what would keep the draft from starting. ERR_SETTINGS if anything does.
 */
enum status show_map(void);
