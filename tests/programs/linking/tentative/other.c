extern int twice, later, unsized[];
int sized[3];
void touch(void) { twice++, later++, unsized[0] = 5, sized[2] = 6; }
