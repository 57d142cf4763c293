( Prints a tape that squares 16 fixed random numbers, 8 times each. That tape draws
  no random values, so its time can be taken apart from the generator's:

      ffacalc 65536 --file make_squarings.tape > squarings.tape
      time ffacalc 65536 --file squarings.tape )

[.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
][.]?#["S__"S__"S__"S__"S__"S__"S__"S___
]
