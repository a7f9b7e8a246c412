// SPDX-License-Identifier: GPL-2.0-only
/*
 * Joins a real PWM driver to its simulated chip, and that chip's pin to the
 * virtual panel. The board has one such chip at a time.
 */

#include <linux/clk.h>
#include <linux/io.h>
#include <linux/kthread.h>
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/sched.h>

#include "../vboard/vboard.h"
#include "bus.h"
#include "chips.h"

static const struct chip_type *type;
static u32 regs[CHIP_NUM_REGS];
static unsigned long clock_hz;
static struct kthread_worker *pin_worker;

static bool running;
module_param(running, bool, 0444);
MODULE_PARM_DESC(running, "Shows whether the chip's counter runs");

static u32 cycles_to_ns(u32 cycles)
{
	return DIV_ROUND_CLOSEST_ULL(mul_u32_u32(cycles, NSEC_PER_SEC), clock_hz);
}

static u32 ns_to_cycles(u32 ns)
{
	return div_u64(mul_u32_u32(ns, clock_hz), NSEC_PER_SEC);
}

static void drive_pin(struct kthread_work *work)
{
	struct chip_wave wave = type->wave(regs);
	enum chip_rest active = vboard.pwm_inverter ? CHIP_RESTS_LOW : CHIP_RESTS_HIGH;
	u32 duty = vboard.pwm_inverter ? wave.period - wave.high : wave.high;

	running = wave.period;
	if (running)
		vboard_drive_pwm(cycles_to_ns(duty), cycles_to_ns(wave.period));
	else
		vboard_drive_pwm(wave.rest == active ? NSEC_PER_MSEC : 0, NSEC_PER_MSEC);
}

static DEFINE_KTHREAD_WORK(pin_work, drive_pin);

/*
 * Drivers write with interrupts off, where the panel's mutex cannot be taken.
 * The worker has real-time priority, and the guest one CPU, so it runs as soon
 * as the writer can be preempted, and before that can move any other pin.
 */
static void registers_changed(void)
{
	if (type->react)
		type->react(regs);
	kthread_queue_work(pin_worker, &pin_work);
}

void vboard_pwms_write(u32 value, void __iomem *address)
{
	writel(value, address);
	registers_changed();
}
EXPORT_SYMBOL_GPL(vboard_pwms_write);

/*
 * The registers as the bootloader left them. It starts the chip to show a
 * splash, and also to keep the panel dark behind an inverter.
 */
void __iomem *vboard_pwms_map(struct platform_device *pdev, unsigned int index)
{
	const struct of_device_id *match = of_match_node(chip_types, pdev->dev.of_node);
	struct clk *clk;

	if (!match || index)
		return IOMEM_ERR_PTR(dev_err_probe(&pdev->dev, -ENODEV, "unknown type of chip\n"));

	clk = devm_clk_get(&pdev->dev, NULL);
	if (IS_ERR(clk))
		return IOMEM_ERR_PTR(PTR_ERR(clk));

	type = match->data;
	clock_hz = clk_get_rate(clk);
	memset(regs, 0, sizeof(regs));
	if (vboard.duty_ns || vboard.pwm_inverter)
		type->start(regs, ns_to_cycles(vboard.duty_ns), ns_to_cycles(NSEC_PER_MSEC),
			     vboard.pwm_inverter);
	registers_changed();

	return (void __force __iomem *)regs;
}
EXPORT_SYMBOL_GPL(vboard_pwms_map);

static int __init vboard_pwms_init(void)
{
	pin_worker = kthread_create_worker(0, "vboard-pwms");
	if (IS_ERR(pin_worker))
		return PTR_ERR(pin_worker);

	sched_set_fifo(pin_worker->task);
	wake_up_process(pin_worker->task);

	return 0;
}
module_init(vboard_pwms_init);

static void __exit vboard_pwms_exit(void)
{
	kthread_destroy_worker(pin_worker);
}
module_exit(vboard_pwms_exit);

MODULE_DESCRIPTION("Simulated chips for the kernel's PWM drivers, on the virtual board");
MODULE_LICENSE("GPL");
