//! The list of problems, and the buttons in it.

use super::*;

#[test]
fn many_warnings_of_one_kind_are_folded_and_can_be_unfolded() {
    let fills: String = (0..6).map(|x| format!("box({x},50,{x},60)\n")).collect();
    let mut window = Window::on(&format!("pa_define(9,9,1,p,n)\n{fills}"));
    assert!(window.shows("a.gem:2:1") && !window.shows("a.gem:3:1"));
    window.click("5 more warnings of this kind");
    assert!(window.shows("a.gem:7:1"));
}

#[test]
fn a_button_makes_a_fitted_grid_fine_enough_for_every_electrode() {
    let mut window = Window::on("e(1){box(12,0,12,5)} e(2){box(12.25,0,12.25,5)}");
    let electrodes =
        |window: &Window| window.app().workspace.array.snapshot().unwrap().summary.regions.len();
    assert!(electrodes(&window) == 1 && window.shows("1 of the 2 electrodes has no point"));
    window.click("Use Cells of 0.1 mm");
    assert!(electrodes(&window) == 2 && !window.shows("has no point"));
    assert!(window.shows("The array is: Current"));
}
