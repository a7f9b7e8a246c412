// SPDX-License-Identifier: GPL-2.0-only
/*
 * Compile tests for what only the virtual board and the suites use.
 */

#include <linux/gpio/driver.h>
#include <linux/of.h>
#include <linux/pwm.h>

#include <drm/drm_atomic.h>
#include <drm/drm_drv.h>
#include <drm/drm_panel.h>

#ifdef PROBE_DEVM_PWMCHIP_ALLOC
void *probe = devm_pwmchip_alloc;
#endif

#ifdef PROBE_DRM_ATOMIC_COMMIT_ALLOC
void *probe = drm_atomic_commit_alloc;
#endif

#ifdef PROBE_DRM_DRIVER_DATE
size_t probe = offsetof(struct drm_driver, date);
#endif

#ifdef PROBE_DRM_PANEL_FOLLOWER
void *probe = drm_panel_add_follower;
#endif

/* No compile test shows that finding a panel takes a reference; this came with it. */
#ifdef PROBE_COUNTED_PANEL_LOOKUP
void *probe = devm_drm_panel_add;
#endif

#ifdef PROBE_GPIO_CHIP_SET_INT
static_assert(__same_type(((struct gpio_chip *)0)->set(NULL, 0, 0), int));
#endif

#ifdef PROBE_KUNIT_PARAMS_TAKE_TEST
#include <kunit/test.h>
size_t probe = sizeof(((struct kunit_case *)0)->generate_params(NULL, NULL, NULL));
#endif

#ifdef PROBE_OF_OVERLAY_BASE
size_t probe = sizeof(of_overlay_fdt_apply(NULL, 0, NULL, NULL));
#endif
