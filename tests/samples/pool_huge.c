/* An unprivileged subsystem that takes more than half of what a task's local ones may have. */
char pool_room[3 << 20];
