"""All that the app may use of the library, besides the public names and `errors`. It is not public itself.

The modules only list names, so that the library can be rearranged without a change to any page.
"""
