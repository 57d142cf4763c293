/* The memory of Arm's MPS2 board with a Cortex-M4, or as much of it as a small chip would have. */
MEMORY {
    FLASH : ORIGIN = 0x00000000, LENGTH = 64K
    RAM   : ORIGIN = 0x20000000, LENGTH = 32K
}

ENTRY(reset)
stack_end = ORIGIN(RAM);

SECTIONS {
    /* The CPU starts from this table: the stack pointer, and the handlers of reset, NMI and a hard fault. */
    .vectors : { LONG(ORIGIN(RAM) + LENGTH(RAM)) LONG(reset | 1) LONG(fault | 1) LONG(fault | 1) } > FLASH
    .text    : { *(.text .text.*) } > FLASH
    .rodata  : { *(.rodata .rodata.*) } > FLASH
    .data    : { *(.data .data.* .bss .bss.*) } > RAM
    /DISCARD/ : { *(.ARM.exidx .ARM.exidx.*) }
}

ASSERT(SIZEOF(.data) == 0, "`reset` sets up no static variables")
