/* The BBC micro:bit's memory. The Netduino has more, which these addresses also reach. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  RAM : ORIGIN = 0x20000000, LENGTH = 16K
}
