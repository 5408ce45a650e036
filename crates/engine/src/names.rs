//! The names by which users know the variants of an enum.

/// Implements `ALL`, `name` and `Display` for an enum, from a list of its variants and their names.
macro_rules! variant_names {
    ($type:ident { $($variant:ident => $name:literal,)* }) => {
        impl $type {
            /// Every variant, in the order in which help texts list them.
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$variant),*];

            /// Returns the name that the command line, the study file and the database use.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.write_str(self.name())
            }
        }
    };
}

pub(crate) use variant_names;
