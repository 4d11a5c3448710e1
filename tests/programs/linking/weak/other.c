int replaced(void) { return 10; }
const int setting = 30;
