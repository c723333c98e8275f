//! Codes for XML, GDML and Mantid files.

codes! {
    "XML, GDML and Mantid";
    XML_SYNTAX = "xml-syntax", "The text is not well-formed XML.";
    XML_UNKNOWN_ENTITY = "xml-unknown-entity", "An entity is used but is not declared.";
    XML_RECURSIVE_ENTITY = "xml-recursive-entity", "An entity includes itself, directly or through other entities.";
    XML_NO_GEOMETRY = "xml-no-geometry", "An XML file has no `<gdml>` element, no volume or no Mantid shape.";
    XML_UNKNOWN_ELEMENT = "xml-unknown-element", "An element is unknown, and looks like a misspelling of one that is known.";
    XML_MISSING_ELEMENT = "xml-missing-element", "An element lacks a child element that it needs.";
    XML_MISSING_ATTRIBUTE = "xml-missing-attribute", "An element lacks an attribute that it needs.";
    XML_INVALID_VALUE = "xml-invalid-value", "A value is not a number, or is not allowed where it is used.";
    XML_ATTRIBUTE_IGNORED = "xml-attribute-ignored", "An unknown attribute is ignored, and looks like a misspelling of one that is known.";

    GDML_EXPRESSION_SYNTAX = "gdml-expression-syntax", "An expression is malformed, or gives a function the wrong number of values.";
    GDML_UNKNOWN_NAME = "gdml-unknown-name", "A constant, function, position, solid or volume is not defined before it is used.";
    GDML_UNKNOWN_UNIT = "gdml-unknown-unit", "A unit is unknown, or is of the wrong kind.";
    GDML_INVALID_LOOP = "gdml-invalid-loop", "A loop does not count with a variable, or its step is not above 0.";
    GDML_RECURSIVE_FILE = "gdml-recursive-file", "A GDML file places itself, directly or through other files.";
    GDML_MISSING_COPIES = "gdml-missing-copies", "A `<paramvol>` has parameters for fewer copies than its `ncopies` asks for.";
    GDML_EXTRA_COPIES = "gdml-extra-copies", "A `<paramvol>` has parameters for more copies than its `ncopies` asks for, and all are placed.";
    GDML_EMPTY_LOOP = "gdml-empty-loop", "A loop never runs, because it starts above its end.";
    GDML_NAME_REDEFINED = "gdml-name-redefined", "Two solids or two volumes have the same name, and references find the first.";
    GDML_VALUE_REDEFINED = "gdml-value-redefined", "A constant, variable or quantity is defined again with another value, which Geant4 refuses.";
    GDML_UNUSED_PARAMETER = "gdml-unused-parameter", "A parameter was given a value, but no constant, variable or quantity has its name.";
    GDML_NO_SETUP = "gdml-no-setup", "The file has no `<setup>`, so its last volume is used as the world.";
    GDML_UNUSED_FAULT = "gdml-unused-fault", "A definition has an error, but the world does not use it.";
    GDML_UNDEFINED_MATERIAL = "gdml-undefined-material", "A volume uses a material that is not defined, as a module may when it is opened alone.";
    GDML_INCH_UNIT = "gdml-inch-unit", "A length is in inches or mils, which Geant4 knows only if a program adds them.";
    GDML_COPY_NUMBER_RANGE = "gdml-copy-number-range", "A copy number does not fit in 32 bits, so 0 is used.";
    GDML_EMPTY_PLACEMENT = "gdml-empty-placement", "A `<physvol>` names no volume, so it places nothing.";
    GDML_POSE_REPLACED = "gdml-pose-replaced", "An element has two positions, rotations or scales, and only the last counts.";
    GDML_ELEMENT_IGNORED = "gdml-element-ignored", "An element is misspelt or is in the wrong place, and is ignored.";
    GDML_TEXT_AFTER_END = "gdml-text-after-end", "Text after the end of the `<gdml>` element is ignored.";
    GDML_EXTENSION_SKIPPED = "gdml-extension-skipped", "An element that is not part of GDML is taken for a user's extension, and is skipped.";
    GDML_SCALED_VOLUME = "gdml-scaled-volume", "A volume is placed with a scale other than 1 or -1, which Geant4 does not support.";
    GDML_REFLECTION_DIFFERS = "gdml-reflection-differs", "Geant4 applies the inverse transform to a `<reflectedSolid>`, so it may put the solid elsewhere.";
    GDML_PINCHED_SOLID = "gdml-pinched-solid", "A polycone or a polyhedra is pinched to no thickness, and Geant4 may take empty space near there for part of it.";
    GDML_SIDES_TOO_WIDE = "gdml-sides-too-wide", "Each side of a polyhedra spans half a turn or more, so the solid is endless or empty.";
    GDML_TWISTED_TUBE_NARROWED = "gdml-twisted-tube-narrowed", "A twisted tube of more than half a turn is narrower than it is written, as in Geant4.";
    GDML_NOT_WATERTIGHT = "gdml-not-watertight", "The facets of a tessellated solid leave gaps, which were closed.";
    GDML_POTENTIAL_NOT_WRITTEN = "gdml-potential-not-written", "A volume is written without its potential, because GDML cannot hold a potential that varies.";
    GDML_MATERIAL_REPLACED = "gdml-material-replaced", "A material whose composition is unknown is written as hydrogen.";
    GDML_ELEMENTS_NOT_WRITTEN = "gdml-elements-not-written", "Elements that are not geometry, such as optical surfaces, are left out of the written file.";

    MANTID_UNSUPPORTED_PRIMITIVE = "mantid-unsupported-primitive", "A shape uses a Mantid primitive that geomf does not support.";
    MANTID_ALGEBRA_SYNTAX = "mantid-algebra-syntax", "The `<algebra>` of a shape is malformed, or the shape has more than one.";
    MANTID_UNKNOWN_ID = "mantid-unknown-id", "The `<algebra>` of a shape uses an id that no primitive has.";
    MANTID_DUPLICATE_ID = "mantid-duplicate-id", "Two primitives of a shape have the same id, and the algebra finds the last.";
    MANTID_ALGEBRA_IGNORED = "mantid-algebra-ignored", "The `<algebra>` of a shape is ignored, because it leaves out a primitive.";
    MANTID_ELEMENT_IGNORED = "mantid-element-ignored", "An element of a shape is ignored, because it is unknown, misplaced or repeated.";
    MANTID_EMPTY_SHAPE = "mantid-empty-shape", "A shape has no volume.";
    MANTID_INFINITE_SHAPE = "mantid-infinite-shape", "A shape is infinite, so only the part of it inside a box is shown.";
    MANTID_SEVERAL_SHAPES = "mantid-several-shapes", "The file has several shapes, and the first is shown.";
    MANTID_ATTRIBUTE_IGNORED = "mantid-attribute-ignored", "An attribute in a shape is ignored, because it is unknown or another one overrides it.";
    MANTID_TRAILING_TEXT = "mantid-trailing-text", "A number is followed by other text, which is ignored.";
    MANTID_MISSING_ID = "mantid-missing-id", "A primitive has no id, so Mantid leaves it out.";
    MANTID_NEGATIVE_LENGTH = "mantid-negative-length", "A primitive is empty, because its height or depth is below 0.";
    MANTID_NOT_A_ROTATION = "mantid-not-a-rotation", "The matrix of a `<goniometer>` stretches or mirrors the shape.";
    MANTID_ROTATION_DIFFERS = "mantid-rotation-differs", "A primitive is turned as written, and Mantid may turn it otherwise, or not at all.";
    MANTID_SKEWED_CUBOID = "mantid-skewed-cuboid", "The edges of a cuboid are not at right angles, so Mantid gives it other faces.";
    MANTID_WIDE_ARC = "mantid-wide-arc", "A slice of a ring has more than half a turn, and Mantid would make it narrower.";
    MANTID_INVALID_COMPONENT = "mantid-invalid-component", "A component of a combined shape does not lead to one primitive.";
    MANTID_LOCATIONS_EXPANDED = "mantid-locations-expanded", "A combined shape uses `<locations>`, which Mantid does not expand there.";
    MANTID_OWN_FRAME = "mantid-own-frame", "A type is shown in its own frame, and not where the instrument places it.";
    MANTID_SHAPE_LEFT_OUT = "mantid-shape-left-out", "A shape is not among the parts, because it has an error.";
}
