//! The loops over planes.

use super::for_each_case;
use crate::kernel::Planes;

#[test]
fn deal_and_gather() {
    for_each_case(|case| {
        for layout in Planes::ALL {
            let (block, len, stride) = (case.bytes(|rng| rng.u8(..)), case.len, layout.count());
            let dealt = |i: usize| match layout.rotated {
                true => block[i] << 1 | block[(i + len - 1) % len] >> 7,
                false => block[i],
            };
            let room = |plane| case.fence.around(&[], layout.plane_len(plane, len));
            let mut rooms: Vec<_> = (0..stride).map(room).collect();
            let mut planes: Vec<&mut [u8]> = rooms.iter_mut().map(|room| &mut **room).collect();
            case.kernel.deal(layout, &case.fence.around(&block, 0), &mut planes);
            for (index, plane) in planes.iter().enumerate() {
                assert!(
                    plane.iter().copied().eq((index..len).step_by(stride).map(dealt)),
                    "{layout:?}"
                );
            }

            let planes: Vec<&[u8]> = planes.into_iter().map(|plane| &*plane).collect();
            let mut output = case.fence.around(&[], len);
            case.kernel.gather(layout, &planes, &mut output);
            assert!(*output == block, "{layout:?}");
        }
    });
}
