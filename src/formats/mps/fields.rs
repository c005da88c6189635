//! Splits a data line into the six fields of MPS.

use std::ops::Range;

/// The character columns of the fields in fixed format, from 0.
pub const FIXED_COLUMNS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// Fields are separated by blanks.
    Free,
    /// Fields stand in set columns, and names may hold blanks.
    Fixed,
}

/// The fields that are not blank, in order.
pub fn split<'a>(line: &'a str, layout: Layout, fields: &mut Vec<&'a str>) -> Result<(), String> {
    fields.clear();
    if layout == Layout::Free {
        fields.extend(line.split_ascii_whitespace());
        return Ok(());
    }
    let offset = |column: usize| line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset);
    let mut end = 0;
    for columns in FIXED_COLUMNS {
        let start = offset(columns.start);
        if !line[end..start].trim().is_empty() {
            return Err("text stands between the columns of fixed-format fields".into());
        }
        end = offset(columns.end);
        fields.push(line[start..end].trim());
    }
    // Punched cards carry a sequence number from column 73.
    if !line[end..offset(72)].trim().is_empty() {
        return Err("text stands beyond the last fixed-format field".into());
    }
    fields.retain(|field| !field.is_empty());
    Ok(())
}
