//! Codes for Refine and fast adjust.

codes! {
    "Refine and fast adjust";
    NOT_REFINABLE = "not-refinable", "An array is marked as not to be refined, or its name is not one that Refine takes.";
    NO_ELECTRODES = "no-electrodes", "An array has no electrode, so it has no single solution.";
    NOT_ENOUGH_MEMORY = "not-enough-memory", "Solving an array needs more memory than is free.";
    NOT_CONVERGED = "not-converged", "The solver did not reach its accuracy, so there is no field.";
    CONVERGENCE_AT_ROUNDING = "convergence-at-rounding", "The convergence that was asked for is finer than rounding allows.";
    PA_PLUS_IGNORED = "pa-plus-ignored", "A `.pa+` file lies beside the array. Its dielectrics, charges and groups are not applied.";
    SCALABLE_GROUP = "scalable-group", "Some electrodes of a `.pa#` have no electrode number, so they can only be scaled together.";
    SET_INCOMPLETE = "set-incomplete", "A fast adjust set lacks its `.pa0`, the table in it, or one of its solutions.";
    SET_MISMATCH = "set-mismatch", "A file of a fast adjust set does not have the grid or the electrodes of the `.pa0`.";
    NO_SUCH_ELECTRODE = "no-such-electrode", "A voltage is given for an electrode that the array does not have.";
    MAGNETIC_UNITS = "magnetic-units", "The field of a magnetic array is given in Mags/mm, and not in gauss.";
    NOT_REFINED = "not-refined", "The field was asked for, but the input has not been refined.";
}
