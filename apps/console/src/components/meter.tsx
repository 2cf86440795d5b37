import { Box } from '@mantine/core';

/** A share from 0 to 1, drawn beside the figure that says it in words. */
export function Meter({ share, color = 'var(--accent)' }: { share: number; color?: string }) {
  return (
    <Box h={4} bdrs={2} bg="var(--neutral-wash)" aria-hidden>
      <Box h={4} bdrs={2} bg={color} w={`${Math.min(1, Math.max(0, share || 0)) * 100}%`} />
    </Box>
  );
}
