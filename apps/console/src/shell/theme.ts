import { createTheme, type CSSVariablesResolver } from '@mantine/core';

const fontFamily =
  '"Inter Variable", -apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif';
const closeButtonProps = { 'aria-label': 'Close' };

export const theme = createTheme({
  fontFamily,
  fontFamilyMonospace: 'ui-monospace, SFMono-Regular, Menlo, Consolas, "Liberation Mono", monospace',
  primaryColor: 'indigo',
  primaryShade: 6,
  black: '#1a1c23',
  defaultRadius: 'md',
  cursorType: 'pointer',
  respectReducedMotion: true,
  radius: { xs: '3px', sm: '4px', md: '6px', lg: '10px', xl: '16px' },
  fontSizes: { xs: '0.75rem', sm: '0.8125rem', md: '0.875rem', lg: '1rem', xl: '1.25rem' },
  headings: {
    fontFamily,
    fontWeight: '600',
    sizes: {
      h1: { fontSize: '1.25rem' },
      h2: { fontSize: '1rem' },
      h3: { fontSize: '0.875rem' },
      h4: { fontSize: '0.8125rem' },
    },
  },
  colors: {
    indigo: [
      '#f0f1fe',
      '#e0e2fb',
      '#c3c6f6',
      '#b0b4f5',
      '#a0a5f5',
      '#6d72e0',
      '#4a4fd1',
      '#3f43b8',
      '#35389b',
      '#2b2e7d',
    ],
    red: ['#fef1f1', '#fde0e0', '#fac2c2', '#f7a5a5', '#f58f8f', '#e25555', '#c42b2b', '#ab2323', '#8f1e1e', '#761a1a'],
    gray: [
      '#f8f8fa',
      '#f1f2f5',
      '#e7e8ed',
      '#e2e4e9',
      '#cfd2da',
      '#9a9fad',
      '#5f6575',
      '#4a4f5d',
      '#333743',
      '#1f222b',
    ],
    dark: [
      '#e6e7ec',
      '#c2c5cf',
      '#9da1ae',
      '#767a88',
      '#30333d',
      '#262830',
      '#1d1f26',
      '#15161b',
      '#101115',
      '#0b0c0f',
    ],
  },
  components: {
    Badge: { defaultProps: { variant: 'light', radius: 'sm', tt: 'none', fw: 500 } },
    Button: { defaultProps: { fw: 500 } },
    Drawer: { defaultProps: { closeButtonProps } },
    Modal: {
      defaultProps: { closeButtonProps, radius: 'lg', padding: 'lg' },
      styles: { title: { fontWeight: 600, fontSize: '1rem' } },
    },
    Notification: { defaultProps: { closeButtonProps, withBorder: true } },
    Table: { defaultProps: { verticalSpacing: 'xs', fz: 'sm' } },
  },
});

/** Mantine's own greys for these fall short of the contrast that WCAG AA asks for. */
export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: { '--mantine-color-placeholder': '#6b7180', '--mantine-color-default-border': '#dcdee5' },
  dark: { '--mantine-color-placeholder': '#8e92a0', '--mantine-color-error': '#f58f8f' },
});
