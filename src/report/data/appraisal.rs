//! The tables that explain and test a scenario's best layout.

use super::frame::damaged;
use crate::error::Result;
use crate::report::stats;
use crate::store::appraisal::*;
use crate::store::{self, Folder, ResultTable, Row, Standing};

/// Hours that round to none in any report count as noise too.
const LEAST_NOISE: f64 = 0.005;

pub(crate) struct Appraisal {
    /// The scatter of the best layout's saving about its trend, under trifling changes of the demand.
    pub noise: f64,
    /// The best layout is the first.
    pub alternatives: Vec<AlternativeRow>,
    pub corridors: Vec<CorridorRow>,
    pub routes: Vec<RouteRow>,
    pub links: Vec<BusLinkRow>,
    pub steps: Vec<StepRow>,
    pub cases: Vec<CaseRow>,
    pub observations: Vec<Compared>,
    /// These three are empty unless the objective credits each lane.
    pub benefits: Vec<BenefitRow>,
    pub schemes: Vec<SchemeRow>,
    pub gaps: Vec<GapRow>,
}

impl Appraisal {
    pub(crate) fn best(&self) -> &AlternativeRow {
        &self.alternatives[0]
    }

    /// What a whole layout saves in each case.
    pub(crate) fn cases_of<'a>(
        &'a self,
        layout: &'a AlternativeRow,
    ) -> impl Iterator<Item = &'a CaseRow> {
        let is_its = |case: &&CaseRow| case.subject == layout.subject && case.position.is_none();
        self.cases.iter().filter(is_its)
    }

    /// The least and the most that it saves: as the search scored it, as the scenario stands, or in
    /// any case. `None` without cases.
    pub(crate) fn range(&self, layout: &AlternativeRow) -> Option<(f64, f64)> {
        let savings = self.cases_of(layout).map(|case| case.saved_hours);
        let savings = savings.chain(self.as_stated(layout).map(|row| row.saved_hours));
        (!self.cases.is_empty()).then(|| stats::extent(savings.chain([layout.saved_hours])))
    }

    /// What a layout, or one lane of the best, does in each fresh draw. Without those, as the scenario stands.
    pub(crate) fn benefits_of(
        &self,
        layout: &AlternativeRow,
        position: Option<usize>,
    ) -> Vec<&BenefitRow> {
        let rows = self.all_benefits_of(layout, position);
        rows.filter(|row| row.draw.is_some() == self.has_fresh_draws())
            .collect()
    }

    /// What a whole layout does as the scenario stands, if the objective credits each lane.
    pub(crate) fn as_stated(&self, layout: &AlternativeRow) -> Option<&BenefitRow> {
        self.all_benefits_of(layout, None)
            .find(|row| row.draw.is_none())
    }

    fn all_benefits_of(
        &self,
        layout: &AlternativeRow,
        position: Option<usize>,
    ) -> impl Iterator<Item = &BenefitRow> {
        let position = position.map(|at| at as i64);
        let rows = self.benefits.iter();
        rows.filter(move |row| row.subject == layout.subject && row.position == position)
    }

    pub(crate) fn has_fresh_draws(&self) -> bool {
        self.benefits.last().is_some_and(|row| row.draw.is_some())
    }

    pub(crate) fn case_count(&self) -> usize {
        self.cases_of(self.best()).count()
    }

    /// The cases in which a lane of the best layout is worth more than the noise.
    pub(crate) fn pays_in(&self, position: usize) -> usize {
        let of_lane = |case: &&CaseRow| case.position == Some(position as i64);
        let cases = self.cases.iter().filter(of_lane);
        cases.filter(|case| case.saved_hours > self.noise).count()
    }

    pub(crate) fn corridor(&self, position: usize) -> Option<&CorridorRow> {
        (self.corridors.iter()).find(|row| row.position == position as i64)
    }
}

/// The finished appraisals of a folder.
pub(crate) struct Appraisals<'a> {
    folder: &'a Folder,
    /// Each one's id and noise.
    found: Vec<(String, Vec<NoiseRow>)>,
    /// What is wrong with each damaged one.
    pub damage: Vec<String>,
}

impl<'a> Appraisals<'a> {
    pub(crate) fn find(folder: &'a Folder) -> Result<Self> {
        let mut found = Vec::new();
        let mut damage = Vec::new();
        for path in folder.files(ResultTable::Noise)? {
            let id = path.file_stem().unwrap_or_default().to_string_lossy();
            match folder.standing_in(&ResultTable::APPRAISAL, &id)? {
                Standing::Finished => found.push((id.into_owned(), store::read(&path)?)),
                Standing::Damaged(error) => damage.push(error.to_string()),
                Standing::Missing => {}
            }
        }
        Ok(Self {
            folder,
            found,
            damage,
        })
    }

    fn read<R: Row>(&self, id: &str) -> Result<Vec<R>> {
        store::read(&self.folder.file(R::TABLE, id))
    }

    fn read_if_any<R: Row>(&self, id: &str) -> Result<Vec<R>> {
        match self.folder.file(R::TABLE, id).exists() {
            true => self.read(id),
            false => Ok(Vec::new()),
        }
    }

    /// That of a network, a demand and a model, unless a lost cell has left another layout the best.
    pub(crate) fn of(&self, labels: [&String; 3], best: &str) -> Result<Option<Appraisal>> {
        let is_its =
            |row: &NoiseRow| [&row.keys.network, &row.keys.demand, &row.keys.model] == labels;
        let found = (self.found.iter()).find(|(_, noise)| noise.first().is_some_and(is_its));
        let Some((id, noise)) = found else {
            return Ok(None);
        };
        let alternatives: Vec<AlternativeRow> = self.read(id)?;
        if alternatives.first().is_none_or(|row| row.layout != best) {
            return Ok(None);
        }
        let observations: Vec<ObservationRow> = self.read_if_any(id)?;
        let savings = noise.iter().map(|row| [row.demand_factor, row.saved_hours]);
        let appraisal = Appraisal {
            noise: stats::scatter(&savings.collect::<Vec<_>>()).max(LEAST_NOISE),
            alternatives,
            corridors: self.read(id)?,
            routes: self.read(id)?,
            links: self.read(id)?,
            steps: self.read(id)?,
            cases: self.read(id)?,
            observations: observations.into_iter().map(|row| row.compared).collect(),
            benefits: self.read_if_any(id)?,
            schemes: self.read_if_any(id)?,
            gaps: self.read_if_any(id)?,
        };
        let is_a_lane = |step: &StepRow| best.as_bytes().get(step.position as usize) == Some(&b'1');
        if !appraisal.steps.iter().all(is_a_lane) {
            return Err(damaged(
                "`build_order` has a lane that the best layout lacks",
            ));
        }
        Ok(Some(appraisal))
    }
}
