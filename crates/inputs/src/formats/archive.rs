use crate::{error::Outcome, options::Request, records::Records};
pub fn read(_: &[u8], _: Request) -> Outcome<Records> {
    Err("this format is not read yet".into())
}
