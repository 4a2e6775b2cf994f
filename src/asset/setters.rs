//! Builder methods that set one field.

/// Defines builder methods that each set one field to their argument.
macro_rules! setters {
    ($($(#[$meta:meta])* $field:ident: $type:ty),+) => {$(
        $(#[$meta])*
        #[must_use = "it returns the changed value"]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
    )+};
}

pub(crate) use setters;
