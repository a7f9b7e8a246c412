# SPDX-License-Identifier: GPL-2.0-only
#
# compat.mk, and what the virtual board and the suites need on top of it.

compat-probes := $(compat-dir)/kunit-probes.c
include $(compat-dir)/compat.mk

ccflags-y += -include $(compat-dir)/kunit.h
CFLAGS_vboard/display.o += -DCOMPAT_VBOARD_DISPLAY
CFLAGS_vboard/soc.o += -DCOMPAT_VBOARD_SOC

# Some vendors compile every tree with -@. The kernel then refuses the overlay,
# because QEMU's tree has no symbols to add its labels to.
quiet_cmd_compat_dtc = DTC     $@
      cmd_compat_dtc = $(filter-out -@,$(cmd_dtc))

$(obj)/%.dtbo: $(src)/%.dtso FORCE
	$(call if_changed_dep,compat_dtc)

# A kbuild that knows no .dtso cannot link an overlay into a module either.
ifeq ($(shell grep -ls dtso $(srctree)/scripts/Makefile.*),)
$(obj)/%.dtbo.S: $(obj)/%.dtbo
	$(Q)printf '%s\n' '.section .rodata' '.balign 8' \
		'.global __dtbo_$(*F)_begin, __dtbo_$(*F)_end' \
		'__dtbo_$(*F)_begin: .incbin "$<"' '__dtbo_$(*F)_end:' > $@

targets += $(foreach end,dtbo dtbo.S,$(compat-overlays:%.dtbo.o=%.$(end)))
endif
