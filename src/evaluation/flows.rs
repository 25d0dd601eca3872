//! Writes what each link does over one simulation.

use std::path::Path;

use crate::error::Result;
use crate::scenario::Network;
use crate::sim::LinkSample;
use crate::store::{FlowRow, Writer};

pub(crate) struct FlowLog<'a> {
    network: &'a Network,
    /// The simulator's observer cannot fail, so the first error waits here for [`Self::finish`].
    writer: Result<Writer<FlowRow>>,
    /// Each link's sample of the step before.
    previous: Vec<Option<LinkSample>>,
}

impl<'a> FlowLog<'a> {
    pub(crate) fn create(path: &Path, network: &'a Network) -> Result<Self> {
        Ok(Self {
            network,
            writer: Ok(Writer::create_for("evaluate --flows", path)?),
            previous: vec![None; network.links.len()],
        })
    }

    pub(crate) fn record(&mut self, sample: LinkSample) {
        let before = self.previous[sample.link.index()].replace(sample);
        let (time, entered, left) =
            before.map_or((0.0, 0.0, 0.0), |b| (b.time.get(), b.entered, b.left));
        let hours = (sample.time.get() - time) / 3600.0;
        let row = FlowRow {
            time_s: sample.time.get(),
            link: self.network.link(sample.link).id.clone(),
            cars_entered: sample.entered,
            cars_left: sample.left,
            inflow_per_hour: (sample.entered - entered) / hours,
            outflow_per_hour: (sample.left - left) / hours,
            queue_cars: sample.queue,
            travel_time_s: sample.travel_time.get(),
        };
        if let Ok(writer) = &mut self.writer
            && let Err(error) = writer.push(row)
        {
            self.writer = Err(error);
        }
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.writer?.finish()
    }
}
