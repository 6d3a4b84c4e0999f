//! The result of one run, as tables.

use std::fmt::{self, Display};

use texel_splat::settings::SplatPath;

use super::laps::Bound;
use super::report::{Report, Spread, queue_name};
use crate::table::{Table, count, mebibytes, milliseconds};

fn spreads<'a>(title: &str, rows: impl IntoIterator<Item = (&'a str, Option<Spread>)>) -> Table {
    let mut table = Table::with_header(&[title, "Mean", "Median", "99th", "Max"]);
    for (name, spread) in rows {
        let Some(Spread { mean, median, p99, max }) = spread else { continue };
        table.row([name.to_owned()].into_iter().chain([mean, median, p99, max].map(milliseconds)));
    }
    table
}

impl Report {
    /// The setting for the shape of the splat path's workgroups, and its value.
    pub fn workgroup(&self) -> Option<(&'static str, String)> {
        match self.splat {
            SplatPath::Mesh => Some(("mesh", self.mesh_workgroup.to_string())),
            SplatPath::Compute => Some(("compute", self.compute_workgroup.to_string())),
            _ => None,
        }
    }

    /// What a reader elsewhere needs to know about where it ran.
    pub fn machine(&self) -> Table {
        let mut table = Table::default();
        table.fact("Program", format!("{}, commit {}, on {}", self.program, self.commit, self.os));
        table.fact("Device", &self.device);
        table.fact("Driver", format!("{}, Vulkan {}", self.driver, self.vulkan));
        table
    }

    fn facts(&self) -> Table {
        let Self { settings, splat, shadows, queues, .. } = self;
        let (all, probes) = (mebibytes(self.gpu_memory_bytes), mebibytes(self.probe_memory_bytes));
        let mut table = self.machine();
        let texels = match settings.probe.pixel_size {
            0.0 => format!("faces of {} texels", settings.probe.size),
            pixels => format!("texels of {pixels} pixels"),
        };
        table.fact("Scene", format!("{} at {}, {texels}", self.scene, self.size));
        table.fact("Drawing", format!("mode {}, preset {}", settings.mode, settings.preset));
        let shape = self.workgroup().map(|(_, shape)| format!(" ({shape})")).unwrap_or_default();
        table.fact("Paths", format!("splat {splat}{shape}, shadows {shadows}, queues {queues}"));
        table.fact(
            "Frames",
            format!("{} of {}, of which {} in a crossfade", self.frames, self.path, self.transition_frames),
        );
        table.fact("Start-up", format!("{:.0} ms to the end of the first frame", self.first_frame_ms));
        table.fact("Memory", format!("{all} MiB, of which probes take {probes}"));
        table.fact("While timed", format!("{} allocations, {} pipelines", self.allocations, self.pipelines_compiled));
        table
    }

    fn headline(&self) -> Table {
        let (mut table, throughput) = (Table::default(), self.throughput_ms);
        let certainty = match throughput.bounds_text(milliseconds) {
            Some(bounds) => format!("95% interval {bounds}, from {} laps", throughput.laps),
            None => "from 1 lap, which gives no interval".to_owned(),
        };
        table.fact("Throughput", format!("{} ms a frame; {certainty}", milliseconds(throughput.mean)));
        table.fact("Bound by", if self.bound == Bound::Gpu { "the GPU" } else { "the CPU" });
        if self.idle_frames > 0 {
            let Self { idle_frames, frames, .. } = self;
            let advice = "Move the camera with --path, or the sun with --hour-speed";
            table.fact("Idle", format!("{idle_frames} of {frames} frames ran no pass, and lower every mean. {advice}"));
        }
        table
    }

    fn cpu_table(&self) -> Table {
        let rows =
            [("plan", self.plan_ms), ("record", self.record_ms), ("submit", self.submit_ms), ("wait", self.wait_ms)];
        spreads("CPU, frames in flight, ms", rows.map(|(name, spread)| (name, Some(spread))))
    }

    fn frame_table(&self) -> Table {
        let busy = ("frame, if not idle", self.busy_frame_ms.filter(|_| self.idle_frames > 0));
        let rows = [("frame", Some(self.frame_ms)), busy, ("gpu", self.gpu_ms), ("cpu", Some(self.cpu_ms))];
        spreads("One frame at a time, ms", rows)
    }

    fn pass_table(&self) -> Table {
        let mut passes: Vec<_> = self.passes.iter().collect();
        passes.sort_by(|(_, a), (_, b)| b.mean_ms.total_cmp(&a.mean_ms));
        let mut table = Table::with_header(&["Pass, ms", "Mean", "Median", "Max", "Frames", "Queue"]);
        for (name, pass) in passes {
            let [mean, median, max] = [pass.mean_ms, pass.median_ms, pass.max_ms].map(milliseconds);
            table.row([name.to_string(), mean, median, max, pass.frames.to_string(), queue_name(pass.queue)]);
        }
        table
    }

    fn statistics_table(&self) -> Table {
        let mut table = Table::with_header(&["Pass", "Statistic", "Mean"]);
        for (name, pass) in &self.passes {
            for (statistic, mean) in &pass.statistics {
                table.row([name.to_string(), statistic.to_string(), count(mean.round() as u64)]);
            }
        }
        table
    }

    fn counter_table(&self) -> Table {
        let mut table = Table::with_header(&["Counter", "Mean", "Last frame"]);
        for (name, mean) in &self.counters {
            table.row([name.to_string(), count(mean.round() as u64), count(self.last_frame_counters[name])]);
        }
        table
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{}\n{}\n{}\n{}", self.facts(), self.headline(), self.cpu_table(), self.frame_table())?;
        if self.idle_frames == self.frames {
            writeln!(formatter, "Nothing changed from frame to frame, so there is no pass to time.\n")?;
        } else if self.passes.is_empty() {
            writeln!(formatter, "The device has no timestamps, or a setting hides them, so passes are not timed.\n")?;
        } else {
            writeln!(formatter, "{}", self.pass_table())?;
        }
        if self.settings.debug.pipeline_statistics {
            writeln!(formatter, "{}", self.statistics_table())?;
        }
        writeln!(formatter, "{}", self.counter_table())?;
        self.comparison.iter().try_for_each(|comparison| comparison.fmt(formatter))
    }
}
