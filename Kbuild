# SPDX-License-Identifier: GPL-2.0-only

# Outside a kernel tree there is no Kconfig, so this is a make variable.
CONFIG_DRM_PANEL_AUO_NOTEBOOK_BACKLIGHT ?= y

parts := core edid hpd line models modes node power sequencer supply
ifeq ($(CONFIG_DRM_PANEL_AUO_NOTEBOOK_BACKLIGHT),y)
parts += led
ccflags-y += -DCONFIG_DRM_PANEL_AUO_NOTEBOOK_BACKLIGHT=1
endif

obj-m += panel-auo-notebook.o
panel-auo-notebook-y := $(parts:%=drivers/gpu/drm/panel/panel-auo-notebook-%.o)

compat-dir := $(src)/drivers/compat
compat-objs := $(panel-auo-notebook-y)
include $(compat-dir)/compat.mk
