//! A table of numbers that is shown as a plot.

#[derive(Debug)]
pub struct Curves {
    /// There is at least one column, and all columns have the same length.
    pub columns: Vec<Curve>,
}

#[derive(Debug)]
pub struct Curve {
    pub name: String,
    /// The name, followed by the symbol and the unit if they are known.
    pub title: String,
    pub colour: Option<[u8; 3]>,
    /// A missing value is NaN.
    pub values: Vec<f64>,
}

impl Curves {
    pub fn rows(&self) -> usize {
        self.columns[0].values.len()
    }

    /// The columns for the x and y axes until the user chooses. x is the first column that varies.
    /// y is the first total current that differs from x, or else the first such column of any kind.
    pub fn usual_pair(&self) -> [usize; 2] {
        let values = |column: &usize| &self.columns[*column].values;
        let varies = |column: &usize| values(column).windows(2).any(|pair| pair[0] != pair[1]);
        let varying = || (0..self.columns.len()).filter(varies);
        let x = varying().next().unwrap_or_default();
        let currents =
            varying().filter(|column| self.columns[*column].name.ends_with("TotalCurrent"));
        let y = currents.chain(varying()).find(|column| values(column) != values(&x));
        [x, y.unwrap_or(self.columns.len() - 1)]
    }
}
