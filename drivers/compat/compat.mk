# SPDX-License-Identifier: GPL-2.0-only
#
# Finds out what this kernel has, by compiling probes.c once a feature, and puts
# compat.h before each source file. The including Kbuild sets:
#
#   compat-dir       this folder
#   compat-objs      the objects that need compat.h
#   compat-probes    further probe files (optional)
#
# COMPAT_MISSING="A B" treats features as absent, whatever their probes say.
# COMPAT_CACHE=<folder> shares the results between builds for one kernel.

# kbuild reads no configuration for "clean", which works on any kernel.
# Inside a kernel tree, Kconfig makes these checks, and Module.symvers comes last.
ifneq ($(and $(KBUILD_EXTMOD),$(CONFIG_MODULES)),)
compat-obstacle := $(shell sh $(compat-dir)/check-kernel.sh $(objtree) \
			   '$(CONFIG_DRM_PANEL_AUO_NOTEBOOK_BACKLIGHT)' chosen)
$(if $(compat-obstacle),$(error $(compat-obstacle)))
compat-symbols := $(wildcard $(objtree)/Module.symvers)
endif

compat-probes += $(compat-dir)/probes.c
compat-features := $(shell sed -n 's/^.ifdef PROBE_//p' $(compat-probes))
compat-results := $(compat-features:%=.have-%.h)

ccflags-y += -I$(obj) -idirafter $(compat-dir)/fallback -include $(compat-dir)/compat.h
ccflags-y += -Wno-declaration-after-statement

# Every probe fails by a hard error, so warnings can be off. The kernel's release
# and folder are in the command so that a change of kernel runs it again.
compat-cc = $(CC) $(c_flags) -w -fsyntax-only -DCOMPAT_PROBE $(compat-probes)

# Only the exit status counts. Some wrappers print the compiler's errors on standard output.
compat-try = $(compat-cc) -DPROBE_$* >/dev/null 2>&1

# The result is renamed into place, since another build may be reading it.
compat-cached = $(COMPAT_CACHE)/$*
compat-recall = { grep -qsx '[01]' $(compat-cached) || \
	{ $(compat-try); echo $$? > $(compat-cached).$$$$; mv $(compat-cached).$$$$ $(compat-cached); }; \
	grep -qx 0 $(compat-cached); }

quiet_cmd_compat_probe = PROBE   $*
      cmd_compat_probe = : $(KERNELRELEASE) $(abspath $(objtree)); \
	if $(if $(filter $*,$(COMPAT_MISSING)),false,$(compat-$(if $(COMPAT_CACHE),recall,try))); \
	then echo '$(pound)define HAVE_$* 1'; fi > $@; rm -f $(depfile)

$(addprefix $(obj)/,$(compat-results)): $(obj)/.have-%.h: $(compat-probes) \
		$(compat-symbols) $(objtree)/include/config/auto.conf FORCE
	$(call if_changed,compat_probe)

# With no probe chosen the files must compile, or every feature would seem absent.
quiet_cmd_compat_have = GEN     $@
      cmd_compat_have = $(compat-cc) && rm -f $(depfile) && cat $(real-prereqs) > $@

$(obj)/compat-have.h: $(addprefix $(obj)/,$(compat-results)) FORCE
	$(call if_changed,compat_have)

$(addprefix $(obj)/,$(compat-objs)): $(obj)/compat-have.h

targets += $(compat-results) compat-have.h
clean-files += .have-*.h compat-have.h
