//! A table of numbers that is shown as a plot.

#[derive(Debug)]
pub struct Curves {
    /// There is at least one, and all are equally long.
    pub columns: Vec<Curve>,
}

#[derive(Debug)]
pub struct Curve {
    pub name: String,
    /// With its symbol and unit, if they are known.
    pub title: String,
    pub colour: Option<[u8; 3]>,
    /// NaN where there is none.
    pub values: Vec<f64>,
}

impl Curves {
    pub fn rows(&self) -> usize {
        self.columns[0].values.len()
    }

    /// The first column that varies, and the first that is not just the same as that: what to plot
    /// against what, until the user says.
    pub fn usual_pair(&self) -> [usize; 2] {
        let values = |at: &usize| &self.columns[*at].values;
        let varying = || {
            (0..self.columns.len())
                .filter(|at| values(at).windows(2).any(|pair| pair[0] != pair[1]))
        };
        let x = varying().next().unwrap_or_default();
        let currents_first = varying()
            .filter(|at| self.columns[*at].name.ends_with("TotalCurrent"))
            .chain(varying());
        [
            x,
            currents_first
                .into_iter()
                .find(|at| values(at) != values(&x))
                .unwrap_or(self.columns.len() - 1),
        ]
    }
}
