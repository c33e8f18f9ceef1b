/* Included before every file of the boot stage. Nothing is shared with another module, and saying
 * so keeps the compiler from reaching symbols through a table that no loader would fill in. */
#pragma GCC visibility push(hidden)
